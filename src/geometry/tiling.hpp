// A grid of tiles over the periodic box (docs/method.md, "Tiles").
//
// A coordinate's phase says how far across its tile it lies, in 2^-32nds. A particle is free if its
// centre keeps a margin from its tile's borders. Free particles of two tiles then cannot meet.
#pragma once

#include "src/geometry/box.hpp"

namespace chainswarm {

// For which one grid stands, where no samples set the pace. Cutting costs about as much as one.
inline constexpr std::uint32_t kSweepsPerRound = 16;

struct Tiling {
  // By axis. One tile goes all the way round, and so has no borders and no margin.
  std::array<std::uint32_t, 3> count{0, 0, 0};
  std::array<std::uint32_t, 3> margin_phase{0, 0, 0};
  std::array<float, 3> length_per_phase{0, 0, 0};
  std::array<float, 3> half_free_length{0, 0, 0};

  // A search sees each coordinate times an odd `fold`, which `unfold` undoes. That wraps the box
  // round itself into one that a tile about fills.
  std::array<std::uint32_t, 3> fold{1, 1, 1};
  std::array<std::uint32_t, 3> unfold{1, 1, 1};

  // Of the system's time, which each free particle brings to its tile. On average they add up to 1.
  double time_share = 0;

  [[nodiscard]] constexpr bool is_on() const { return count[0] != 0; }
  [[nodiscard]] constexpr bool has_edges(int axis) const { return count[axis] > 1; }
  [[nodiscard]] constexpr std::uint32_t tiles() const {
    return is_on() ? count[0] * count[1] * count[2] : 1;
  }

  // The high word is the tile's place along the axis, and the low one the phase.
  template <class W>
  [[nodiscard]] CHAINSWARM_FN WideProduct<W> locate(W coordinate, W origin, int axis) const {
    return multiply_wide(coordinate - origin, count[axis]);
  }

  template <class F>
  [[nodiscard]] CHAINSWARM_FN F from_middle(Word<F> coordinate, Word<F> origin, int axis) const {
    return signed_to_float(locate(coordinate, origin, axis).low ^ (1U << 31U)) *
           length_per_phase[axis];
  }

  // Calls visit(tile, is_free) for the tile that holds this centre, and for those whose free
  // particles could reach it.
  template <int Dim, class Visit>
  CHAINSWARM_FN void for_each_tile_of(const Point<float, Dim>& centre,
                                      const Point<float, Dim>& origin, Visit visit) const {
    std::array<std::uint32_t, Dim> own{};
    std::array<std::uint32_t, Dim> next{};  // beyond the nearer border
    std::uint32_t near_borders = 0;         // a bit for each axis
    for_index<Dim>([&](unsigned k) {
      const auto [phase, place] = locate(centre[k], origin[k], k);
      const std::uint32_t beyond = place + (phase >> 31U == 0 ? count[k] - 1 : 1);
      own[k] = place;
      next[k] = min(beyond, beyond - count[k]);
      near_borders |= one_if(min(phase, ~phase) < margin_phase[k]) << k;
    });
    for (std::uint32_t crossed = near_borders;; crossed = (crossed - 1) & near_borders) {
      std::uint32_t tile = 0;
      for_index<Dim>(
          [&](unsigned k) { tile = tile * count[k] + ((crossed >> k & 1U) != 0 ? next : own)[k]; });
      visit(tile, near_borders == 0);
      if (crossed == 0) return;
    }
  }

  template <class W, int Dim>
  [[nodiscard]] CHAINSWARM_FN Vec<W, Dim> folded(const Vec<W, Dim>& point) const {
    return make_vec<W, Dim>([&](int k) { return multiply_wide(point[k], fold[k]).low; });
  }
  template <class W, int Dim>
  [[nodiscard]] CHAINSWARM_FN Vec<W, Dim> unfolded(const Vec<W, Dim>& point) const {
    return make_vec<W, Dim>([&](int k) { return multiply_wide(point[k], unfold[k]).low; });
  }
};

}  // namespace chainswarm
