// What a case needs beyond hard sites of radius 1, as bits. Each interaction says which of them it
// provides, and a case runs only on a model that provides all that it needs.
#pragma once

#include "src/state/params.hpp"

namespace chainswarm {

using Features = std::uint32_t;

inline constexpr Features kRadiiFeature = 1U;
inline constexpr Features kFieldFeature = 2U;
inline constexpr Features kSwapsFeature = 4U;

constexpr Features feature_of(PotentialId potential) {
  return potential == PotentialId::kHard ? 0 : 4U << static_cast<unsigned>(potential);
}

constexpr Features features_needed(const Params& params) {
  const bool has_radii = params.sizes.smallest_radius != 1 || params.sizes.largest_radius != 1;
  const bool has_swaps = params.swaps.draws_per_time > 0 || params.swaps.share_of_steps > 0;
  return (has_radii ? kRadiiFeature : 0) | (params.field.amplitude != 0 ? kFieldFeature : 0) |
         (has_swaps ? kSwapsFeature : 0) | feature_of(params.pairs.potential);
}

constexpr bool provides(Features provided, Features needed) { return (needed & ~provided) == 0; }

}  // namespace chainswarm
