// Where a particle's rows are among the columns (columns.hpp), and what their words mean.
#pragma once

#include "src/math/assertions.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

template <class W>
CHAINSWARM_FN W centre_row(const Rows& rows, W particle) {
  CHAINSWARM_EXPECT(rows.frames != 0);
  return (particle << 1U) + rows.frames;
}
template <class W>
CHAINSWARM_FN W angle_row(const Rows& rows, W particle) {
  return centre_row(rows, particle) + 1U;
}
template <class W>
CHAINSWARM_FN W radius_row(const Rows& rows, W site) {
  CHAINSWARM_EXPECT(rows.radii != 0);
  return site + rows.radii;
}
template <class W>
CHAINSWARM_FN W velocity_row(const Rows& rows, W particle) {
  CHAINSWARM_EXPECT(rows.velocities != 0);
  return particle + rows.velocities;
}
template <class W>
CHAINSWARM_FN W spin_row(const Rows& rows, W particle) {
  CHAINSWARM_EXPECT(rows.spins != 0);
  return particle + rows.spins;
}
template <class W>
CHAINSWARM_FN W image_row(const Rows& rows, W particle) {
  CHAINSWARM_EXPECT(rows.images != 0);
  return particle + rows.images;
}
template <class W>
CHAINSWARM_FN W identity_row(const Rows& rows, W particle) {
  CHAINSWARM_EXPECT(rows.identities != 0);
  return particle + rows.identities;
}

// Those that a search must know of.
template <class RowArray>
CHAINSWARM_FN std::uint32_t sites_present(const RowArray& row, const Rows& rows,
                                          std::uint32_t sites) {
  return rows.tile == 0 ? sites : row[rows.tile + kCountsRow][1];
}

// Radii, velocities and spins are held as the bits of floats.
template <class F, int Dim>
CHAINSWARM_FN Point<F, Dim> as_row(const Vec<F, Dim>& values) {
  return make_vec<Word<F>, Dim>([&](int k) { return bits_of(values[k]); });
}
template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> values_in(const Point<F, Dim>& row) {
  return make_vec<F, Dim>([&](int k) { return from_bits(row[k]); });
}

// A quaternion's row holds four signed numbers of 24 bits: the imaginary parts at the top of its
// words, and the real part in their lowest bytes. It is this long, up to rounding.
inline constexpr float kQuaternionUnits = 0x1p23F - 16;

template <class F>
CHAINSWARM_FN Point<F, 3> row_of_quaternion(const Vec<Word<F>, 4>& units) {
  return make_vec<Word<F>, 3>(
      [&](unsigned k) { return (units[k + 1] << 8U) | ((units[0] >> 8U * k) & 0xffU); });
}
// The real part first, and each 256 times its units.
template <class F>
CHAINSWARM_FN Vec<F, 4> quaternion_in(const Point<F, 3>& row) {
  const auto top = [&](int k) { return signed_to_float(row[k] & ~0xffU); };
  return {signed_to_float(((row[0] & 0xffU) << 8U) | ((row[1] & 0xffU) << 16U) | (row[2] << 24U)),
          top(0), top(1), top(2)};
}

template <class World, class W>
CHAINSWARM_FN auto position_of(World& world, W site) {
  return world.row(site);
}

// A velocity from its equilibrium law, Maxwell's.
template <int Dim, class F>
CHAINSWARM_FN Vec<F, Dim> gaussian_velocity(const Stream<F>& stream,
                                            Purpose purpose = Purpose::kVelocity) {
  const RandomWords<F> words = stream.draw(purpose);
  const Vec<F, 2> plane = chi<F, 2>(words) * unit_circle<F>(words[1]);
  return make_vec<F, Dim>(
      [&](int k) { return k < 2 ? plane[k % 2] : unit_gaussian<F>(words[2], words[3]); });
}

// Gives a particle a fresh velocity and spin, if the case has them.
template <int Dim>
CHAINSWARM_FN void draw_motion(Point<float, Dim>* row, const Rows& rows, std::uint32_t particle,
                               const Stream<float>& stream) {
  if (rows.velocities == 0) return;
  const auto motion = as_row(gaussian_velocity<3>(stream));
  row[velocity_row(rows, particle)] =
      make_vec<std::uint32_t, Dim>([&](int k) { return motion[k]; });
  if (rows.spins == 0) return;
  if constexpr (Dim == 2) {
    row[spin_row(rows, particle)] = {motion[2], 0};
  } else {
    row[spin_row(rows, particle)] = as_row(gaussian_velocity<3>(stream, Purpose::kSpin));
  }
}

}  // namespace chainswarm
