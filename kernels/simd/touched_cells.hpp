// Of the block of cells round a wide window, a half ball touches only a third. This finds those,
// for all lanes at once.
#pragma once

#include <memory>

#include "kernels/cell_list.hpp"
#include "kernels/simd/set_bits.hpp"

namespace chainswarm::CHAINSWARM_ISA {

using Extent = std::array<std::uint32_t, 3>;

// Of the largest block of any lane.
template <int Dim>
Extent extent_of(const Masks& wanted, const CellBlock<Floats>& block) {
  Extent extent{1, 1, 1};
  for_index<Dim>([&](int k) {
    for (extent[k] = 2; any(wanted && extent[k] < block.count[k]);) ++extent[k];
  });
  return extent;
}

template <int Dim>
class TouchedCells {
 public:
  TouchedCells(const Grid& grid, const Box& box)
      : grid_(grid),
        box_(box),
        layers_(new Layer[grid.cells[0] + grid.cells[1] + grid.cells[2]]),
        cells_(new LaneArray[grid.size()]),
        bits_(new LaneArray[grid.size() / 32 + 2]) {}

  void find(const Masks& wanted, const Window<Floats, Dim>& window,
            const HalfWindow<Floats, Dim>* half) {
    LaneArray* const cells = cells_.get();
    LaneArray* const bits = bits_.get();
    const CellBlock<Floats> block = block_of(window, grid_, box_);
    const Extent extent = extent_of<Dim>(wanted, block);
    const std::array<Layer*, 3> layers{&layers_[0], &layers_[extent[0]],
                                       &layers_[extent[0] + extent[1]]};
    for_index<Dim>([&](int k) {
      slice(k, window, half != nullptr ? half->direction[k] : Floats(0.0F), block, extent[k],
            layers[k]);
    });
    const Layer start{Words(0U), -(window.radius * window.radius),
                      half != nullptr ? -half->most_ahead : Floats(-1.0F)};
    std::uint32_t count = 0;
    Words word(0U);
    const auto add_line = [&](const Layer& line) {
      for (std::uint32_t i = 0; i < extent[Dim - 1]; ++i) {
        const Layer cell = line + layers[Dim - 1][i];
        cells[count].set(cell.index);
        word = word | kept_where(max(cell.square, cell.ahead) < 0.0F, Words(1U << count % 32));
        if (++count % 32 == 0) bits[count / 32 - 1].set(std::exchange(word, Words(0U)));
      }
    };
    for (std::uint32_t x = 0; x < extent[0]; ++x) {
      if constexpr (Dim == 2) add_line(start + layers[0][x]);
      for (std::uint32_t y = 0; y < extent[1] && Dim == 3; ++y)
        add_line(start + layers[0][x] + layers[1][y]);
    }
    bits[count / 32].set(word);
    bits[count / 32 + 1].set(Words(0U));
    count_ = count;
  }

  // Calls visit(cell) for those that the lane's window touches.
  template <class Visit>
  void for_each(int lane, Visit visit) const {
    for (std::size_t first = 0; first < count_; first += 64) {
      const LaneArray* const cells = &cells_[first];
      const LaneArray* const bits = &bits_[first / 32];
      for (std::uint64_t left = bits[0][lane] | std::uint64_t{bits[1][lane]} << 32U; left != 0;
           left &= left - 1)
        visit(cells[__builtin_ctzll(left)][lane]);
    }
  }

 private:
  // What one axis adds to a cell's number, to the least square of its distance from the window's
  // centre, and to the least that it lies ahead of that.
  struct Layer {
    Words index;
    Floats square;
    Floats ahead;

    Layer operator+(const Layer& other) const {
      return {index + other.index, square + other.square, ahead + other.ahead};
    }
  };

  void slice(int k, const Window<Floats, Dim>& window, const Floats& direction,
             const CellBlock<Floats>& block, std::uint32_t count, Layer* layers) const {
    const std::uint32_t cells = grid_.cells[k];
    const std::uint32_t stride =
        k == 0 ? grid_.cells[1] * grid_.cells[2] : (k == 1 ? grid_.cells[2] : 1);
    const float width = 0x1p32F * box_.length_per_unit[k] / static_cast<float>(cells);
    const Words behind = window.centre[k] - multiply_wide(block.first[k], ~0U / cells).low;
    const Floats first_edge = signed_to_float(behind >> 1U) * (-2 * box_.length_per_unit[k]);
    // A block that goes all round the box may meet a cell on either side.
    const Masks is_round = block.count[k] == cells;
    for (std::uint32_t i = 0; i < count; ++i) {
      const Floats low =
          select(is_round, -window.radius, first_edge + static_cast<float>(i) * width);
      const Floats high = select(is_round, window.radius, low + width);
      const Floats gap = max(max(low, -high), Floats(0.0F));
      const Words unwrapped = block.first[k] + i;
      layers[i] = {multiply_wide(min(unwrapped, unwrapped - cells), stride).low,
                   select(i < block.count[k], gap * gap, Floats(kNever)),
                   min(low * direction, high * direction)};
    }
  }

  Grid grid_;
  Box box_;
  std::unique_ptr<Layer[]> layers_;
  std::size_t count_ = 0;               // of the block's cells
  std::unique_ptr<LaneArray[]> cells_;  // their numbers
  std::unique_ptr<LaneArray[]> bits_;   // for those that are touched
};

}  // namespace chainswarm::CHAINSWARM_ISA
