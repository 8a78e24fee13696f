// The velocity and spin that a body keeps under Newtonian chains. A chain sees three numbers: the
// velocity within its plane, and the spin about that plane's normal.
#pragma once

#include "src/geometry/plane.hpp"
#include "src/state/layout.hpp"
#include "src/state/world.hpp"

namespace chainswarm {

template <class F, class World, int Dim>
CHAINSWARM_FN void set_motion(World& world, Mask<F> mask, Word<F> particle,
                              const Vec<F, Dim>& velocity, const Vec<F, Dim>& spin,
                              const Params& params) {
  world.barrier();
  world.set_row(mask, velocity_row(params.rows, particle), as_row(velocity));
  world.set_row(mask, spin_row(params.rows, particle), as_row(spin));
  world.barrier();
}

template <class F, IsWorld<F, 2> World>
CHAINSWARM_FN Vec<F, 3> kept_motion(World& world, Word<F> particle, const Params& params) {
  const Vec<F, 2> velocity = values_in<F, 2>(world.row(velocity_row(params.rows, particle)));
  return {velocity[0], velocity[1], from_bits(world.row(spin_row(params.rows, particle))[0])};
}

template <class F, IsWorld<F, 2> World>
CHAINSWARM_FN void keep_motion(World& world, Mask<F> mask, Word<F> particle,
                               const Vec<F, 3>& motion, const Params& params) {
  set_motion<F, World, 2>(world, mask, particle, {motion[0], motion[1]}, {motion[2], F(0.0F)},
                          params);
}

// A world of bodies in space. Each has three more numbers, which wait for a later chain.
template <class World, class F>
struct SeenInPlane {
  World& space;
  const Plane<F>& plane;

  [[nodiscard]] CHAINSWARM_FN Vec<F, 3> vector_in(Word<F> row) const {
    return values_in<F, 3>(space.row(row));
  }
};

template <class F, class World>
CHAINSWARM_FN Vec<F, 3> kept_motion(SeenInPlane<World, F>& seen, Word<F> particle,
                                    const Params& params) {
  const auto velocity = seen.plane.shadow_of(seen.vector_in(velocity_row(params.rows, particle)));
  return {velocity[0], velocity[1],
          dot(seen.plane.normal, seen.vector_in(spin_row(params.rows, particle)))};
}

template <class F, class World>
CHAINSWARM_FN void keep_motion(SeenInPlane<World, F>& seen, Mask<F> mask, Word<F> particle,
                               const Vec<F, 3>& motion, const Params& params) {
  const Vec<F, 3>& normal = seen.plane.normal;
  const F rising = dot(normal, seen.vector_in(velocity_row(params.rows, particle)));
  const Vec<F, 3> spin = seen.vector_in(spin_row(params.rows, particle));
  set_motion<F>(seen.space, mask, particle,
                add_scaled(rising, normal, seen.plane.in_space({motion[0], motion[1]})),
                add_scaled(motion[2] - dot(normal, spin), normal, spin), params);
}

// Draws all of a body's numbers afresh.
template <int Dim, class F, class World>
CHAINSWARM_FN void renew_motion(World& world, Mask<F> mask, Word<F> particle,
                                const Stream<F>& stream, const Params& params) {
  const Vec<F, 3> fresh = gaussian_velocity<3>(stream);
  if constexpr (Dim == 2) {
    keep_motion<F>(world, mask, particle, fresh, params);
  } else {
    set_motion<F>(world, mask, particle, fresh, gaussian_velocity<3>(stream, Purpose::kSpin),
                  params);
  }
}

}  // namespace chainswarm
