// Balls that hold every site that could matter, so that engines can skip the rest cheaply.
//
// An engine may offer the physics any superset of a window's sites, in any order. The result is
// the same, which is why search strategies can differ while the bits do not.
#pragma once

#include "src/geometry/box.hpp"
#include "src/geometry/paths.hpp"

namespace chainswarm {

// Covers the rounding of the contact formulas, which is at its worst (1e-3) for grazing paths.
inline constexpr float kWindowMargin = 0.01F;

template <class F, int Dim>
struct Window {
  Point<F, Dim> centre;
  F radius;
  // The radius is what the largest site needs. A smaller one needs that much less, up to this.
  float shrinks_by;
};

// Only the sites matter that lie at most so far from the centre along a unit vector. An engine may
// take it for the whole ball.
template <class F, int Dim>
struct HalfWindow : Window<F, Dim> {
  Vec<F, Dim> direction;
  F most_ahead;
};

// Within which the largest site matters, and how much less the smallest needs.
template <class F>
struct Range {
  F largest;
  float shrinks_by;

  [[nodiscard]] CHAINSWARM_FN F least() const { return largest - shrinks_by; }
};

// Consecutive sites that a search leaves out.
template <class F>
struct OwnSites {
  Word<F> first;
  std::uint32_t count;

  [[nodiscard]] CHAINSWARM_FN Mask<F> holds(Word<F> site) const { return site - first < count; }
};

template <class F, int Dim>
CHAINSWARM_FN Window<F, Dim> window_around(const Point<F, Dim>& centre, Range<F> range) {
  return {centre, range.largest + kWindowMargin, range.shrinks_by};
}

// The sites within the reach of a path that begins at `start`.
template <class F, int Dim>
CHAINSWARM_FN Window<F, Dim> window_of(const Point<F, Dim>& start, const Reach<F, Dim>& reach,
                                       Range<F> range, const auto& box) {
  return window_around<F, Dim>(box.shifted(start, reach.centre),
                               {range.largest + reach.beyond_range, range.shrinks_by});
}

template <class F, int Dim>
CHAINSWARM_FN HalfWindow<F, Dim> window_of(const Point<F, Dim>& start,
                                           const ReachBehind<F, Dim>& reach, Range<F> range,
                                           const auto& /*box*/) {
  return {window_around<F, Dim>(start, {range.largest + reach.beyond_range, range.shrinks_by}),
          reach.direction, reach.length + kWindowMargin};
}

}  // namespace chainswarm
