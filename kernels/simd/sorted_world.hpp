// One configuration of any size, which every lane searches on its own (the readable World of
// src/state/world.hpp).
#pragma once

#include <vector>

#include "kernels/simd/kernels.hpp"
#include "kernels/simd/lane_memory.hpp"
#include "kernels/simd/set_bits.hpp"

namespace chainswarm::CHAINSWARM_ISA {

template <int Dim>
class SortedWorld {
 public:
  using Points = Point<Floats, Dim>;
  static constexpr bool kIsLarge = true;

  SortedWorld(const Params& params, const SortedSites& sorted)
      : box_(params.box), sorted_(sorted) {}

  // Word by word, since a wider load could read beyond the last row.
  [[nodiscard]] Points row(const Words& number) const {
    const Words first = multiply_wide(number, Dim).low;
    return make_vec<Words, Dim>([&](int k) { return look_up(sorted_.rows + k, first); });
  }

  template <class Visit>
  void for_each_near(const Masks& wanted, const Window<Floats, Dim>& window,
                     const OwnSites<Floats>& own, Visit visit) {
    const std::uint32_t longest = list(wanted, window, own);
    for (std::uint32_t i = 0; i < longest; ++i) {
      const Masks valid = i < lengths_.get();
      const Words place = kept_where(valid, places_[i].get());
      visit(valid, look_up(sorted_.sites, place), gather(positions(), place));
    }
  }

 private:
  [[nodiscard]] const Point<float, Dim>* positions() const {
    return reinterpret_cast<const Point<float, Dim>*>(sorted_.positions);
  }

  // Returns the length of the longest list.
  [[gnu::noinline]] CHAINSWARM_FLAT std::uint32_t list(const Masks& wanted,
                                                       const Window<Floats, Dim>& window,
                                                       const OwnSites<Floats>& own) {
    const Lanes<Dim> centres(window.centre);
    const LaneArray radii(bits_of(window.radius));
    const LaneArray firsts(own.first);
    const LaneArray is_wanted(one_if(wanted));
    std::uint32_t longest = 0;
    for (int lane = 0; lane < kLanes; ++lane) {
      lengths_[lane] = is_wanted[lane] == 0
                           ? 0
                           : list_of(lane, {centres[lane], from_bits(radii[lane]), 0},
                                     {firsts[lane], own.count});
      longest = lengths_[lane] > longest ? lengths_[lane] : longest;
    }
    return longest;
  }

  // The cells along the last axis are consecutive, unless the window wraps round.
  std::uint32_t list_of(int lane, const Window<float, Dim>& window, OwnSites<float> own) {
    const Grid& grid = sorted_.grid;
    const CellBlock<float> block = block_of(window, grid, box_);
    const std::uint32_t across = grid.cells[Dim - 1];
    const std::uint32_t first = block.first[Dim - 1];
    const std::uint32_t end = first + block.count[Dim - 1];
    std::uint32_t length = 0;
    const auto take = [&](std::uint32_t first_cell, std::uint32_t end_cell) {
      const std::uint32_t end_place = sorted_.starts[end_cell];
      std::uint32_t place = sorted_.starts[first_cell];
      if (length + (end_place - place) >= places_.size())
        places_.resize(std::size_t{2} * (length + (end_place - place)) + 1);
      for (LaneArray* const places = places_.data(); place < end_place; ++place) {
        const Vec<float, Dim> apart =
            box_.separation<float, Dim>(window.centre, positions()[place]);
        places[length][lane] = place;
        length += one_if(dot(apart, apart) < window.radius * window.radius) &
                  one_if(!own.holds(sorted_.sites[place]));
      }
    };
    for (std::uint32_t x = 0; x < block.count[0]; ++x) {
      for (std::uint32_t y = 0; y < (Dim == 3 ? block.count[1] : 1); ++y) {
        const std::uint32_t line = block.cell<Dim - 1>({x, y, 0}, grid) * across;
        take(line + first, line + min(end, across));
        if (end > across) take(line, line + end - across);
      }
    }
    return length;
  }

  Box box_;
  const SortedSites& sorted_;
  LaneArray lengths_;
  std::vector<LaneArray> places_;
};

}  // namespace chainswarm::CHAINSWARM_ISA
