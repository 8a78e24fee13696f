// The inverse power, u(r) = epsilon [(D/r)^n - (D/cutoff)^n] inside the cutoff, as a pair potential
// (pairs.hpp). Its "level" is (D/r)^n.
#pragma once

#include "src/state/params.hpp"

namespace chainswarm {

struct PowerLaw {
  static constexpr PotentialId kId = PotentialId::kPower;
  static constexpr bool kCanBeNegative = false;

  template <class F>
  static CHAINSWARM_FN F energy(F distance_squared, const PairParams& pairs) {
    const PowerLawParams& law = pairs.power;
    return law.epsilon *
           (level(1.0F / max(distance_squared, F(1e-12F)), law) - law.level_at_cutoff);
  }

  template <class F>
  static CHAINSWARM_FN F square_after_gain(F inverse_square, F gain, const PairParams& pairs) {
    const PowerLawParams& law = pairs.power;
    const F level_after = fma(gain, F(law.inverse_epsilon), level(inverse_square, law));
    return kDiameter * kDiameter * exponential(-law.inverse_half_exponent * logarithm(level_after));
  }

 private:
  template <class F>
  static CHAINSWARM_FN F level(F inverse_square, const PowerLawParams& law) {
    const F uncut =
        exponential(law.half_exponent * logarithm(kDiameter * kDiameter * inverse_square));
    return max(uncut, F(law.level_at_cutoff));
  }
};

}  // namespace chainswarm
