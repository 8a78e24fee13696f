// The screened Coulomb potential, (2/r) exp(-kappa (r - 2)). The solvent sets kappa, so unlike
// every other length it does not grow with the pair's size.
#pragma once

#include "src/curves/curve.hpp"

namespace chainswarm {

struct Yukawa {
  static constexpr CurveId kId = CurveId::kYukawa;

  template <class F>
  static CHAINSWARM_FN F height(F square, const PairCurve<F>& curve) {
    const F distance = sqrt(square);
    return 2.0F * exponential(curve.params.screening * curve.size * (2.0F - distance)) / distance;
  }

  // Solves t + kappa e^t = goal, for t = ln r. The left side is convex, so Newton's method closes
  // in from any t that is too large.
  template <class F>
  static CHAINSWARM_FN F square_at(F height, const PairCurve<F>& curve) {
    constexpr int kIterations = 6;
    const F kappa = curve.params.screening * curve.size;
    const F goal = fma(F(2.0F), kappa, -logarithm(0.5F * height));
    F t = min(goal, logarithm(max(goal / kappa, F(1.0F))));
    CHAINSWARM_NO_UNROLL
    for (int i = 0; i < kIterations; ++i) {
      const F screened = kappa * exponential(t);
      t = t - (t + screened - goal) / (1.0F + screened);
    }
    return exponential(t + t);
  }

  template <class F>
  static CHAINSWARM_FN F shift(const PairCurve<F>& curve) {
    return curve.params.is_shifted ? height(F(curve.params.range * curve.params.range), curve)
                                   : F(0.0F);
  }
};

}  // namespace chainswarm
