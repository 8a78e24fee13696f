// Energies as integers, so that a sum does not depend on the order of its terms.
#pragma once

#include "src/math/assertions.hpp"
#include "src/math/units.hpp"
#include "src/state/world.hpp"

namespace chainswarm {

inline constexpr float kLargestPairEnergy = 0x1p12F;
inline constexpr std::uint32_t kForbiddenUnits = kSaturated;  // an overlap of hard cores

template <class F>
CHAINSWARM_FN Word<F> energy_units(F energy) {
  return round_to_word(min(energy, F(kLargestPairEnergy)) * kEnergyUnits);
}

// Terms of each sign are summed apart, since a sum that can saturate and also fall would depend on
// their order. Without `Signed`, no term may be negative.
template <class F, bool Signed>
struct EnergySum {
  Word<F> positive_units{0U};
  Word<F> negative_units{0U};

  CHAINSWARM_FN void add(Mask<F> valid, Word<F> signed_units) {
    const Word<F> units = select(valid, signed_units, Word<F>(0U));
    const Mask<F> negative = (units >> 31U) != 0U;
    if constexpr (Signed) {
      positive_units = saturated_sum(positive_units, select(negative, Word<F>(0U), units));
      negative_units = saturated_sum(negative_units, select(negative, 0U - units, Word<F>(0U)));
    } else {
      CHAINSWARM_EXPECT(!negative);
      positive_units = saturated_sum(positive_units, units);
    }
  }

  // Of all the threads that share the replica.
  template <class World>
  [[nodiscard]] CHAINSWARM_FN EnergySum totalled(World& world) const {
    return {world.saturated_total(positive_units),
            Signed ? world.saturated_total(negative_units) : Word<F>(0U)};
  }

  [[nodiscard]] CHAINSWARM_FN Mask<F> is_allowed() const {
    return positive_units < kForbiddenUnits;
  }
  [[nodiscard]] CHAINSWARM_FN Word<F> signed_units() const {
    return positive_units - negative_units;
  }
};

}  // namespace chainswarm
