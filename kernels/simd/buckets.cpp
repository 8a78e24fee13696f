// How large the cells are in which the cpu engine looks for candidates.
#include <algorithm>

#include "kernels/simd/kernels.hpp"
#include "src/geometry/paths.hpp"
#include "src/models/listed.hpp"

namespace chainswarm {
namespace {

// Only speed depends on it. A straight path has a smaller window than one that may bend.
double usual_window_width(const Params& params) {
  const float horizon = static_cast<float>(params.chain.horizon_ticks) / kTicksPerTime;
  const float range = params.pairs.range;
  const bool is_straight = move_of(params).is_straight;
  const float beyond =
      is_straight ? Line<float, 2>{}.reach(horizon, 2 * params.sizes.smallest_radius).beyond_range
                  : Arc<float>{{}, 0.5F}.reach(horizon, range).beyond_range;
  return 2 * (range + beyond + kWindowMargin) + 0.001;
}

}  // namespace

Buckets buckets_for(const Params& params, double width, std::uint32_t most_scanned) {
  Buckets buckets;
  buckets.used = params.sites > most_scanned;
  if (!buckets.used) return buckets;
  double volume = 1;
  for (int k = 0; k < params.dimensions; ++k) volume *= params.side[k];
  const double sites_if_all_crowded = params.sites * (volume / params.crowded_volume);
  const auto side_holding = [&](double sites) {
    return std::pow(sites * params.crowded_volume / params.sites, 1.0 / params.dimensions);
  };
  // A window then touches two cells along each axis. So that such wide cells seldom overflow, they
  // are thinner along the last.
  const double side = std::clamp(width, side_holding(4), side_holding(24));
  const double most_in_cell = params.dimensions == 2 ? 9 : 10;
  for (int k = 0; k < params.dimensions; ++k) {
    auto cells = static_cast<std::uint32_t>(params.side[k] / side);
    if (k + 1 == params.dimensions)
      cells = std::max(cells, 1 + static_cast<std::uint32_t>(sites_if_all_crowded / most_in_cell /
                                                             buckets.grid.size()));
    buckets.grid.cells[k] = std::max(2U, cells);
  }
  // Marks are as fine as they can be, if a site of the cells that are searched is not to wrap round
  // into the ball, and the ball is to fit in half a lap.
  const double lap = std::max(width + params.side[0] / buckets.grid.cells[0], 1.5 * width);
  for (int k = 0; k < params.dimensions; ++k) {
    buckets.laps[k] = std::max(1U, static_cast<std::uint32_t>(params.side[k] / lap));
  }
  return buckets;
}

Buckets buckets_for_moves(const Params& params, std::uint32_t most_scanned) {
  return buckets_for(params, usual_window_width(params), most_scanned);
}

}  // namespace chainswarm
