// The inverse power, (2/r)^n.
#pragma once

#include "src/curves/curve.hpp"

namespace chainswarm {

struct PowerLaw : CurveDefaults {
  static constexpr CurveId kId = CurveId::kPowerLaw;

  template <class F>
  static CHAINSWARM_FN F height(F square, const PairCurve<F>& curve) {
    return exponential(-curve.params.half_exponent * logarithm(0.25F * square));
  }

  template <class F>
  static CHAINSWARM_FN F square_at(F height, const PairCurve<F>& curve) {
    return 4.0F * exponential(logarithm(height) / -curve.params.half_exponent);
  }
};

}  // namespace chainswarm
