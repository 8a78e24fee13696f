// The places of a lattice that fills the box, to which tethers tie the particles.
#pragma once

#include "src/geometry/box.hpp"

namespace chainswarm {

// Particles are numbered by their place within a cell first, and then by the cell's x, y and z.
struct Anchors {
  std::uint32_t place_bits;             // a cell has 1, 2 or 4 places
  std::array<std::uint32_t, 3> halves;  // a bit for each place that lies halfway along this axis
  std::array<std::uint32_t, 3> cells;
  std::array<std::uint32_t, 3> quarter_units;  // of a cell's side
  std::array<std::uint32_t, 3> inverse_cells;  // 2^31 over them, rounded up

  // They are worked out at each use, which is quicker than a row would be to fetch.
  template <class F, int Dim>
  [[nodiscard]] CHAINSWARM_FN Point<F, Dim> of(Word<F> particle) const {
    const Word<F> place = particle & ((1U << place_bits) - 1);
    const Word<F> low_bit = (place & 1U) + 1U;
    const Word<F> bit = select((place & 2U) != 0U, low_bit << 2U, low_bit);
    Word<F> cell = particle >> place_bits;
    Point<F, Dim> point;
    for_index<Dim>([&](int k) {
      const Word<F> rest = multiply_wide(cell << 1U, inverse_cells[k]).high;
      const Word<F> along = cell - multiply_wide(rest, cells[k]).low;
      const Word<F> quarters = (along << 2U) + (one_if((bit & halves[k]) != 0U) << 1U) + 1U;
      point[k] = multiply_wide(quarters, quarter_units[k]).low;
      cell = rest;
    });
    return point;
  }
};

}  // namespace chainswarm
