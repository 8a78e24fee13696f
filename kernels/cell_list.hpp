// Linked cells for one replica, shared by the CPU and the GPU: a search that does not grow with N.
#pragma once

#include <array>

#include "src/geometry/window.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

struct Grid {
  std::array<std::uint32_t, 3> cells;

  [[nodiscard]] CHAINSWARM_FN std::uint32_t size() const { return cells[0] * cells[1] * cells[2]; }
};

// About one site to a cell in the plane, and two in space.
inline Grid grid_for(const Params& params) {
  double volume = 1;
  for (int k = 0; k < params.dimensions; ++k) volume *= params.side[k];
  const double width =
      std::pow(volume * (params.dimensions - 1) / params.sites, 1.0 / params.dimensions);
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
CHAINSWARM_FN CellBlock<F> block_of(const Window<F, Dim>& window, const Grid& grid) {
  CellBlock<F> block;
  for_index<Dim>([&](int k) {
    const auto start = multiply_wide(window.low[k], grid.cells[k]);
    const auto extent = multiply_wide(window.span[k], grid.cells[k]);
    const Word<F> carry = one_if(start.low + extent.low < start.low);
    block.first[k] = start.high;
    block.count[k] = min(extent.high + carry + 1U, Word<F>(grid.cells[k]));
  });
  return block;
}

inline constexpr std::uint16_t kNoLink = 0xffff;

template <int Dim>
class CellList {
 public:
  using Position = Point<float, Dim>;
  using Link = std::uint16_t;

  static CHAINSWARM_FN std::uint32_t links_needed(const Grid& grid, std::uint32_t sites) {
    return sites + grid.size();
  }

  // links[site] is the next site in its cell; links[sites + cell] is the cell's first.
  CHAINSWARM_FN CellList(Link* links, const Grid& grid, std::uint32_t sites)
      : links_(links), grid_(grid), sites_(sites) {}

  [[nodiscard]] CHAINSWARM_FN const Grid& grid() const { return grid_; }

  CHAINSWARM_FN void build(const Position* positions) {
    for (std::uint32_t cell = 0; cell < grid_.size(); ++cell) links_[sites_ + cell] = kNoLink;
    for (std::uint32_t site = 0; site < sites_; ++site) push(site, head_of(positions[site]));
  }

  CHAINSWARM_FN void relocate(std::uint32_t site, const Position& from, const Position& to) {
    std::uint32_t link = head_of(from);
    const std::uint32_t head = head_of(to);
    if (link == head) return;
    while (links_[link] != site) link = links_[link];
    links_[link] = links_[site];
    push(site, head);
  }

  // Calls visit(site) for the sites of one of a block's cells.
  template <class Visit>
  CHAINSWARM_FN void for_each_in(const CellBlock<float>& block,
                                 const std::array<std::uint32_t, 3>& offset, Visit visit) const {
    const std::uint32_t cell = block.cell<Dim>(offset, grid_);
    for (std::uint32_t site = links_[sites_ + cell]; site != kNoLink; site = links_[site])
      visit(site);
  }

  template <class Visit>
  CHAINSWARM_FN void for_each_in(const CellBlock<float>& block, Visit visit) const {
    for (std::uint32_t x = 0; x < block.count[0]; ++x) {
      for (std::uint32_t y = 0; y < block.count[1]; ++y) {
        for (std::uint32_t z = 0; z < block.count[2]; ++z) for_each_in(block, {x, y, z}, visit);
      }
    }
  }

 private:
  [[nodiscard]] CHAINSWARM_FN std::uint32_t head_of(const Position& position) const {
    std::uint32_t cell = 0;
    for_index<Dim>([&](int k) {
      cell = cell * grid_.cells[k] + multiply_wide(position[k], grid_.cells[k]).high;
    });
    return sites_ + cell;
  }

  CHAINSWARM_FN void push(std::uint32_t site, std::uint32_t head) {
    links_[site] = links_[head];
    links_[head] = static_cast<Link>(site);
  }

  Link* links_;
  Grid grid_;
  std::uint32_t sites_;
};

}  // namespace chainswarm
