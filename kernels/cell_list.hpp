// A grid of cells over the box, for searches that do not grow with N.
#pragma once

#include <array>

#include "src/geometry/window.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

struct Grid {
  std::array<std::uint32_t, 3> cells;

  bool operator==(const Grid&) const = default;
  [[nodiscard]] CHAINSWARM_FN std::uint32_t size() const { return cells[0] * cells[1] * cells[2]; }

  template <int Dim>
  [[nodiscard]] CHAINSWARM_FN std::uint32_t cell_of(const Vec<std::uint32_t, Dim>& point) const {
    std::uint32_t cell = 0;
    for_index<Dim>([&](int k) { cell = cell * cells[k] + multiply_wide(point[k], cells[k]).high; });
    return cell;
  }

  [[nodiscard]] std::uint32_t cell_of(const std::uint32_t* point, int dimensions) const {
    return cell_of<3>({point[0], point[1], dimensions == 3 ? point[2] : 0});
  }

  // Nearly.
  template <int Dim>
  [[nodiscard]] CHAINSWARM_FN Point<float, Dim> corner_of(std::uint32_t cell) const {
    Point<float, Dim> corner;
    for_index<Dim>([&](int i) {
      const int k = Dim - 1 - i;
      corner[k] = cell % cells[k] * (~0U / cells[k]);
      cell /= cells[k];
    });
    return corner;
  }
};

inline Grid grid_for(const Params& params, double sites_to_a_cell) {
  const double width =
      std::pow(params.crowded_volume * sites_to_a_cell / params.sites, 1.0 / params.dimensions);
  Grid grid{{1, 1, 1}};
  for (int k = 0; k < params.dimensions; ++k) {
    grid.cells[k] = static_cast<std::uint32_t>(std::fmax(1.0, params.side[k] / width));
  }
  return grid;
}

// The cells that a window touches.
template <class F>
struct CellBlock {
  std::array<Word<F>, 3> first{0U, 0U, 0U};
  std::array<Word<F>, 3> count{1U, 1U, 1U};

  template <int Dim>
  [[nodiscard]] CHAINSWARM_FN Word<F> cell(const std::array<std::uint32_t, 3>& offset,
                                           const Grid& grid) const {
    Word<F> index(0U);
    for_index<Dim>([&](int k) {
      const Word<F> unwrapped = first[k] + offset[k];
      index = multiply_wide(index, grid.cells[k]).low + min(unwrapped, unwrapped - grid.cells[k]);
    });
    return index;
  }
};

template <class F, int Dim>
CHAINSWARM_FN CellBlock<F> block_of(const Window<F, Dim>& window, const Grid& grid,
                                    const Box& box) {
  constexpr float kHalfBox = 0x1p31F - 128;
  CellBlock<F> block;
  for_index<Dim>([&](int k) {
    const Word<F> radius = round_to_word(min(window.radius * box.units_per_length[k], F(kHalfBox)));
    const auto start = multiply_wide(window.centre[k] - radius, grid.cells[k]);
    const auto extent = multiply_wide(radius + radius, grid.cells[k]);
    const Word<F> carry = one_if(start.low + extent.low < start.low);
    block.first[k] = start.high;
    block.count[k] = min(extent.high + carry + 1U, Word<F>(grid.cells[k]));
  });
  return block;
}

inline constexpr std::uint16_t kNoLink = 0xffff;

// Sites that stand still, each linked to the next in its cell.
template <int Dim, class Link = std::uint16_t>
struct LinkedCells {
  static constexpr Link kEnd = static_cast<Link>(~0U);

  Grid grid;
  std::uint32_t* first;  // by cell; kEnd if it is empty
  Link* next;            // by site

  // `exchange(place, value)` stores the value, and returns what was there. It may be atomic.
  template <class Exchange>
  CHAINSWARM_FN void add(std::uint32_t site, const Point<float, Dim>& point,
                         Exchange exchange) const {
    next[site] = static_cast<Link>(exchange(first[grid.cell_of(point)], site));
  }

  template <class Visit>
  CHAINSWARM_FN void for_each_in(const Window<float, Dim>& window, const Box& box,
                                 Visit visit) const {
    const CellBlock<float> block = block_of(window, grid, box);
    std::array<std::uint32_t, 3> offset{0, 0, 0};
    // One loop, so that lanes whose cells are empty go on to their next ones.
    for (std::uint32_t site = kEnd;; site = next[site]) {
      while (site == kEnd) {
        if (offset[Dim - 1] == block.count[Dim - 1]) return;
        site = first[block.cell<Dim>(offset, grid)];
        ++offset[0];
        for_index<Dim - 1>([&](int k) {
          if (offset[k] != block.count[k]) return;
          offset[k] = 0;
          ++offset[k + 1];
        });
      }
      visit(site);
    }
  }
};

}  // namespace chainswarm
