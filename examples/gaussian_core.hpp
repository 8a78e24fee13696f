// The recipe for a new pair potential (CONTRIBUTING.md): the Gaussian core, exp(-r^2 / D^2).
#pragma once

#include "src/curves/curve.hpp"

namespace chainswarm {

struct GaussianCore : CurveDefaults {
  // In src/curves/, this would be CurveId::kGaussianCore.
  static constexpr CurveId kId{20};

  template <class F>
  static CHAINSWARM_FN F height(F square, const PairCurve<F>& /*curve*/) {
    return exponential(square * (-1 / (kDiameter * kDiameter)));
  }

  // The curve has a top, and a pair with a larger budget passes through without asking this.
  template <class F>
  static CHAINSWARM_FN F square_at(F height, const PairCurve<F>& /*curve*/) {
    return -kDiameter * kDiameter * logarithm(height);
  }
};

}  // namespace chainswarm
