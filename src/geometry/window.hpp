// Regions that hold every site that could matter, so that engines can skip the rest cheaply.
//
// An engine may offer the physics any superset of a window's sites, in any order. The result is
// the same, which is why search strategies can differ while the bits do not.
#pragma once

#include "src/geometry/box.hpp"

namespace chainswarm {

// Covers the rounding of the contact formulas, which is at its worst (1e-3) for grazing paths.
inline constexpr float kWindowMargin = 0.01F;

template <class F, int Dim>
struct Bounds {
  Point<F, Dim> low;
  Point<F, Dim> span;

  [[nodiscard]] CHAINSWARM_FN Mask<F> holds(const Point<F, Dim>& point) const {
    Mask<F> inside = point[0] - low[0] <= span[0];
    for_index<Dim - 1>([&](int k) { inside = inside && point[k + 1] - low[k + 1] <= span[k + 1]; });
    return inside;
  }

  CHAINSWARM_FN void set_axis(int axis, Word<F> centre, F below, F above, const Box& box) {
    const auto units = [&](F length) {
      constexpr float kHalfBox = 0x1p31F - 128;
      return round_to_word(min(length * box.units_per_length[axis], F(kHalfBox)));
    };
    low[axis] = centre - units(below);
    span[axis] = units(below) + units(above);
  }
};

// Its sites lie both within the bounds and within the ball. An engine may use either.
template <class F, int Dim>
struct Window : Bounds<F, Dim> {
  Point<F, Dim> centre;
  F radius;
};

// Consecutive sites that a search leaves out.
template <class F>
struct OwnSites {
  Word<F> first;
  std::uint32_t count;

  [[nodiscard]] CHAINSWARM_FN Mask<F> holds(Word<F> site) const { return site - first < count; }
};

template <class F, int Dim>
CHAINSWARM_FN Window<F, Dim> window_around(const Point<F, Dim>& centre, F radius, const Box& box) {
  Window<F, Dim> window;
  window.centre = centre;
  window.radius = radius + kWindowMargin;
  for_index<Dim>([&](int k) { window.set_axis(k, centre[k], window.radius, window.radius, box); });
  return window;
}

// The sites that a path can run into within `length`. They lie within `range` of it, on the side
// that it is heading for.
template <class F, int Dim, class Path>
CHAINSWARM_FN Window<F, Dim> window_ahead(const Point<F, Dim>& start, const Path& path, F length,
                                          F range, const Box& box) {
  Window<F, Dim> window;
  const auto reach = path.reach(length, range);
  window.centre = box.shifted(start, reach.centre);
  window.radius = reach.radius + kWindowMargin;

  const Vec<F, Dim> direction = (1.0F / path.speed()) * path.direction;
  const F distance = path.speed() * length;
  const F bend_radians = path.bend_radians(length);
  const F slack = fma(0.5F * bend_radians, distance, F(kWindowMargin));
  for_index<Dim>([&](int k) {
    F sine;
    if constexpr (Dim == 2) {
      sine = abs(direction[1 - k]);
    } else {
      sine = safe_sqrt(fma(-direction[k], direction[k], F(1.0F)));
    }
    const F ahead = fma(abs(direction[k]), distance, range + slack);
    const F behind = fma(min(sine + bend_radians, F(1.0F)), range, slack);
    const Mask<F> upward = direction[k] > 0.0F;
    window.set_axis(k, start[k], select(upward, behind, ahead), select(upward, ahead, behind), box);
  });
  return window;
}

}  // namespace chainswarm
