// What a case needs beyond hard sites of radius 1, as bits. Each interaction says which of them it
// provides, and a case runs only on a model that provides all that it needs.
#pragma once

#include "src/state/params.hpp"

namespace chainswarm {

using Features = std::uint32_t;

inline constexpr Features kRadiiFeature = 1U;
inline constexpr Features kFieldFeature = 2U;
inline constexpr Features kSwapsFeature = 4U;
inline constexpr Features kPairTablesFeature = 8U;  // or a core that is not the whole diameter
inline constexpr Features kWallsFeature = 16U;
inline constexpr Features kTilesFeature = 32U;
inline constexpr Features kConditionsFeature = 64U;
inline constexpr Features kTethersFeature = 128U;
inline constexpr Features kTensorFeature = 256U;
inline constexpr Features kRodsFeature = 1U << 20U;
inline constexpr Features kPolytopesFeature = 1U << 21U;
inline constexpr Features kHullFeatures = kRodsFeature | kPolytopesFeature;

constexpr Features feature_of(CurveId curve) {
  return curve == CurveId::kNone ? 0 : 512U << static_cast<unsigned>(curve);
}

constexpr Features features_needed(const Params& params) {
  const PairParams& pairs = params.pairs;
  const bool has_radii = params.sizes.smallest_radius != 1 || params.sizes.largest_radius != 1;
  const bool has_swaps = params.swaps.draws_per_time > 0 || params.swaps.share_of_steps > 0;
  const bool has_tables = params.species.count > 0 || (pairs.core != 0 && pairs.core != kDiameter);
  const bool has_tensor = params.rows.axis_virials != 0 && params.move != kRelaxId;
  const Features of_hull = params.hull.vertices == 2 ? kRodsFeature : kPolytopesFeature;
  return (has_radii ? kRadiiFeature : 0) | (params.field.is_on ? kFieldFeature : 0) |
         (params.container.has_walls() ? kWallsFeature : 0) | (has_swaps ? kSwapsFeature : 0) |
         (params.tiling.is_on() ? kTilesFeature : 0) | (has_tables ? kPairTablesFeature : 0) |
         (params.rows.conditions != 0 ? kConditionsFeature : 0) | feature_of(pairs.repulsion.id) |
         feature_of(pairs.attraction.id) | (params.tethers.stiffness > 0 ? kTethersFeature : 0) |
         (has_tensor ? kTensorFeature : 0) | (params.hull.vertices > 0 ? of_hull : 0);
}

constexpr bool provides(Features provided, Features needed) { return (needed & ~provided) == 0; }

}  // namespace chainswarm
