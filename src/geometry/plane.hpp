// A plane through the origin of space, in which a chain of rigid bodies moves.
#pragma once

#include "src/math/elementary.hpp"

namespace chainswarm {

template <class F>
struct Plane {
  // Right-handed, and of unit length.
  Vec<F, 3> first;
  Vec<F, 3> second;
  Vec<F, 3> normal;

  // A random word gives a uniform normal: its upper half is the height, and its lower half the
  // azimuth.
  static CHAINSWARM_FN Plane numbered(Word<F> number) {
    const F height = fma(signed_to_float(number >> 16U), F(0x1p-15F), F(0x1p-16F - 1));
    const F radius = sqrt(fma(-height, height, F(1.0F)));
    const Vec<F, 2> azimuth = unit_circle<F>(number << 16U);
    return {{height * azimuth[0], height * azimuth[1], -radius},
            {-azimuth[1], azimuth[0], F(0.0F)},
            {radius * azimuth[0], radius * azimuth[1], height}};
  }

  [[nodiscard]] CHAINSWARM_FN Vec<F, 2> shadow_of(const Vec<F, 3>& vector) const {
    return {dot(vector, first), dot(vector, second)};
  }
  [[nodiscard]] CHAINSWARM_FN Vec<F, 2> unit_shadow_of(const Vec<F, 3>& vector) const {
    const Vec<F, 2> shadow = shadow_of(vector);
    return (1.0F / safe_sqrt(dot(shadow, shadow))) * shadow;
  }
  [[nodiscard]] CHAINSWARM_FN Vec<F, 3> in_space(const Vec<F, 2>& vector) const {
    return add_scaled(vector[0], first, vector[1] * second);
  }
};

}  // namespace chainswarm
