// How large the cells are in which the cpu engine looks for candidates.
#include <algorithm>
#include <cmath>
#include <limits>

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

// A pack searches the largest block of cells that a window can touch. This is the grid with the
// smallest such block, among those with enough cells that they seldom overflow. Thin systems get
// cells that are wider than the window.
Grid cheapest_grid(const Params& params, double width, double fewest, double least_side) {
  constexpr std::uint32_t kWidestBlock = 24;
  std::pair<double, double> least_cost{std::numeric_limits<double>::infinity(), 0};
  const auto cells_along = [&](int k, std::uint32_t block) {
    const double side = std::max(width, least_side) / (block - 1);
    return k < params.dimensions
               ? std::max(block, static_cast<std::uint32_t>(params.side[k] / side))
               : 1;
  };
  Grid best{{2, 2, params.dimensions - 1U}};
  for (std::uint32_t x = 2; x <= kWidestBlock; ++x) {
    for (std::uint32_t y = x; y <= x + 2; ++y) {
      for (std::uint32_t z = y; z <= (params.dimensions == 3 ? y + 2 : y); ++z) {
        const Grid grid{{cells_along(0, x), cells_along(1, y), cells_along(2, z)}};
        const double cells = 1.0 * grid.cells[0] * grid.cells[1] * grid.cells[2];
        const std::pair cost{1.0 * x * y * (params.dimensions == 3 ? z : 1), -cells};
        if (cells < fewest || cost >= least_cost) continue;
        least_cost = cost;
        best = grid;
      }
    }
  }
  // Along an axis that is cut finer than the window, more cells than are needed only fill the
  // cache.
  const int last = params.dimensions - 1;
  const auto needed =
      static_cast<std::uint32_t>(std::ceil(fewest / best.size() * best.cells[last]));
  best.cells[last] = std::min(best.cells[last], std::max(needed, cells_along(last, 2)));
  return best;
}

}  // namespace

bool has_long_lists(const Params& params) {
  constexpr double kManyNeighbours = 16;
  const double ball =
      (params.dimensions == 2 ? 3.14 : 4.19) * std::pow(params.pairs.range, params.dimensions);
  return (params.pairs.is_soft() || params.hull.vertices > 0) && params.sites > 96 &&
         params.sites * ball > kManyNeighbours * params.crowded_volume;
}

Buckets buckets_for(const Params& params, double width, std::uint32_t most_scanned,
                    double crowding) {
  Buckets buckets;
  buckets.used = params.sites > most_scanned;
  if (!buckets.used) return buckets;
  buckets.lists_by_replica = has_long_lists(params);
  double volume = 1;
  for (int k = 0; k < params.dimensions; ++k) volume *= params.side[k];
  const double sites_if_all_crowded = params.sites * (volume / params.crowded_volume);
  // Equal hard spheres fill their cells most evenly.
  const bool is_even =
      !params.pairs.is_soft() && params.sites == params.particles && params.rows.radii == 0;
  const double most_in_cell = crowding * (params.dimensions == 2 ? 9 : (is_even ? 12.2 : 11));
  // A large body's sites come together, however thin the gas is.
  const double least_in_cell = std::min(4.0, 8.0 * params.particles / params.sites);
  buckets.grid = cheapest_grid(
      params, width, sites_if_all_crowded / most_in_cell,
      std::pow(least_in_cell * params.crowded_volume / params.sites, 1.0 / params.dimensions));
  // Marks are as fine as they can be, if a site of the cells that are searched is not to wrap round
  // into the ball, and the ball is to fit in half a lap.
  const double lap = std::max(width + params.side[0] / buckets.grid.cells[0], 1.5 * width);
  for (int k = 0; k < params.dimensions; ++k) {
    buckets.laps[k] = std::max(1U, static_cast<std::uint32_t>(params.side[k] / lap));
  }
  return buckets;
}

Buckets buckets_for_moves(const Params& params, std::uint32_t most_scanned, double crowding) {
  return buckets_for(params, usual_window_width(params), most_scanned, crowding);
}

}  // namespace chainswarm
