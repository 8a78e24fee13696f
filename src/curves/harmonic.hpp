// A spring that acts while two sites overlap, (1 - r/2)^2 / 2.
#pragma once

#include "src/curves/curve.hpp"

namespace chainswarm {

struct Harmonic : CurveDefaults {
  static constexpr CurveId kId = CurveId::kHarmonic;

  template <class F>
  static CHAINSWARM_FN F height(F square, const PairCurve<F>& /*curve*/) {
    const F overlap = fma(F(-0.5F), sqrt(square), F(1.0F));
    return 0.5F * overlap * overlap;
  }

  template <class F>
  static CHAINSWARM_FN F square_at(F height, const PairCurve<F>& /*curve*/) {
    const F distance = fma(F(-2.0F), safe_sqrt(2.0F * height), F(2.0F));
    return distance * distance;
  }
};

}  // namespace chainswarm
