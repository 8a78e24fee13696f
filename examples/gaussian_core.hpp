// The recipe for a new pair potential (CONTRIBUTING.md): the Gaussian core, shifted to 0 at the
// range, u(r) = epsilon [exp(-r^2 / D^2) - exp(-range^2 / D^2)].
#pragma once

#include "src/state/params.hpp"

namespace chainswarm {

struct GaussianCore {
  // In src/interactions/, this would be PotentialId::kGaussianCore, and epsilon a member of
  // PairParams.
  static constexpr PotentialId kId{20};
  static constexpr float kEpsilon = 3;
  static constexpr bool kCanBeNegative = false;

  template <class F>
  static CHAINSWARM_FN F energy(F distance_squared, const PairParams& pairs) {
    return kEpsilon * (level(distance_squared, pairs) - level(F(kNever), pairs));
  }

  // The energy has a top, so a pair with a larger budget passes through.
  template <class F>
  static CHAINSWARM_FN F square_after_gain(F inverse_square, F gain, const PairParams& pairs) {
    const F level_after = fma(gain, F(1 / kEpsilon), level(1.0F / inverse_square, pairs));
    return max(-kDiameter * kDiameter * logarithm(level_after), F(0.0F));
  }

 private:
  template <class F>
  static CHAINSWARM_FN F level(F distance_squared, const PairParams& pairs) {
    return exponential(min(distance_squared, F(pairs.range * pairs.range)) *
                       (-1 / (kDiameter * kDiameter)));
  }
};

}  // namespace chainswarm
