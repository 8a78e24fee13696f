// Fixed-point positions in the periodic box.
#pragma once

#include "src/math/vec.hpp"

namespace chainswarm {

// A position: 2^32 units span the box along each axis, so subtraction gives the nearest image.
template <class F, int Dim>
using Point = Vec<Word<F>, Dim>;

// Of two points that are less than half the box apart.
template <class W, int Dim>
CHAINSWARM_FN Vec<W, Dim> midpoint(const Vec<W, Dim>& a, const Vec<W, Dim>& b) {
  return make_vec<W, Dim>([&](int k) {
    const W apart = b[k] - a[k];
    return a[k] + ((apart >> 1U) | (apart & (1U << 31U)));
  });
}

// `Scale` is float if all replicas have one box, and otherwise their F.
template <class Scale>
struct BoxOf {
  std::array<Scale, 3> length_per_unit;
  std::array<Scale, 3> units_per_length;

  template <class F, int Dim>
  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> separation(const Point<F, Dim>& from,
                                                     const Point<F, Dim>& to) const {
    return make_vec<F, Dim>(
        [&](int k) { return signed_to_float(to[k] - from[k]) * length_per_unit[k]; });
  }

  // The shift must be shorter than half the box.
  template <class F, int Dim>
  [[nodiscard]] CHAINSWARM_FN Point<F, Dim> shifted(const Point<F, Dim>& point,
                                                    const Vec<F, Dim>& shift) const {
    return make_vec<Word<F>, Dim>(
        [&](int k) { return point[k] + round_to_word(shift[k] * units_per_length[k]); });
  }
};
using Box = BoxOf<float>;

}  // namespace chainswarm
