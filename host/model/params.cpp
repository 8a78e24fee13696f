#include "host/model/params.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "host/base/hash.hpp"
#include "host/model/convex.hpp"
#include "host/model/insertions.hpp"
#include "host/model/keys.hpp"
#include "host/model/potentials.hpp"
#include "host/model/pressure.hpp"
#include "host/model/slab.hpp"
#include "host/model/surroundings.hpp"
#include "host/model/tethers.hpp"
#include "host/model/tiles.hpp"
#include "src/geometry/paths.hpp"
#include "src/geometry/window.hpp"
#include "src/state/layout.hpp"

namespace chainswarm {
namespace {

double top_speed(const Spec& spec) { return spec.move().top_speed(spec.situation()); }

// Longer steps meet more candidates, and shorter ones more often end without an event.
double horizon_of(const Spec& spec, const Params& params) {
  const std::array<double, 3>& sides = params.side;
  // Each candidate of a polygon or a polyhedron costs many times that of a site.
  const double mean_flights =
      (spec.turns_in_space() ? 3 : 4) * (spec.shape->hull == kPolytopesFeature ? 0.5 : 1);
  constexpr double kLongest = 4;  // keeps the rounding of squared distances near 1e-6
  double horizon = std::min(
      {mean_flights / rough_collision_rate(spec), kLongest / top_speed(spec),
       (std::min(sides[0], sides[1]) / 2 - spec.range() - 2 * kWindowMargin) / top_speed(spec)});
  horizon = std::min(horizon, spec.move().longest_step(spec.situation()));
  for (int k = 0; k < params.dimensions; ++k) {
    if (params.tiling.has_edges(k))
      horizon = std::min(horizon, 0.99 * params.tiling.half_free_length[k]);
  }
  // On a coarse grid, so that the last bit of pow, which libraries differ in, cannot change it.
  return std::max(1.0, std::floor(horizon * 256)) / 256;
}

// In a trap the sites gather in a cloud, which is as large as their heat or their bulk makes it.
double cloud_radius(const Spec& spec) {
  const double wall = spec.sides()[0] / 2;
  const double packed = wall * std::pow(spec.density / 0.6, 1.0 / spec.dimensions());
  return spec.trap > 0 ? std::min(wall, std::max(packed, 1.5 / std::sqrt(spec.trap))) : wall;
}

void set_own_words(const Spec& spec, double chain_length, double collision_rate, Params& params) {
  Situation now = spec.situation();
  now.can_turn_back = !spec.is_bulk() || params.tiling.tiles() > 1;
  now.container_radius = spec.sides()[0] / 2;
  now.cloud_radius = cloud_radius(spec);
  now.horizon_ticks = params.chain.horizon_ticks;
  now.chain_length = chain_length;
  now.collision_rate = collision_rate;
  for (const Parameter& parameter : spec.move().parameters)
    parameter.set(params,
                  parameter.derived != nullptr ? parameter.derived(now) : now[parameter.name]);
}

void set_sizes(const Spec& spec, Params& params) {
  const std::vector<double> radii = spec.site_radii();
  params.sizes.smallest_radius = static_cast<float>(std::ranges::min(radii));
  params.sizes.largest_radius = static_cast<float>(std::ranges::max(radii));
  const std::vector<Species> species = spec.species();
  if (species.size() == 2) params.sizes.first_large = species.front().count;
  for (const Site& site : spec.body())
    params.body.place[params.body.sites++] = {
        static_cast<float>(site.x), static_cast<float>(site.y), static_cast<float>(site.place().z)};
  params.body.reach = static_cast<float>(spec.reach());

  Rows wanted = spec.move().columns;
  wanted.frames = one_if(spec.has_frames());
  wanted.radii = one_if(params.sizes.smallest_radius < params.sizes.largest_radius);
  wanted.images = one_if(spec.has_images());
  wanted.identities = one_if(spec.has_images() && spec.swaps > 0);
  wanted.conditions = one_if(spec.pressure.has_value());
  wanted.axis_virials = one_if(spec.measures_tensor());
  params.rows = lay_out(params.particles, params.sites, wanted);
}

// Two particles are drawn, and make a proposal only if their sizes differ.
double swap_draws_per_event(const Spec& spec) {
  double unequal = 1;
  for (const Species& kind : spec.species())
    unequal -= static_cast<double>(kind.count) * kind.count / spec.particles / spec.particles;
  return spec.swaps > 0 ? spec.swaps / unequal : 0;
}

}  // namespace

Key key_of(const Json& config, Stage stage) {
  std::map<std::string, std::string> chosen;
  for (const KeyInfo& key : all_keys()) {
    const bool has_part = key.group <= KeyInfo::Group::kScheme ? !key.is(KeyInfo::kNotInRandomKey)
                                                               : key.name == "seed";
    if (has_part && config.contains(key.name) && config[key.name] != key.usual)
      chosen[key.name] = as_typed(config[key.name]);
  }
  return key_of_text(to_text(chosen), stage);
}

Key key_of_text(const std::string& text, Stage stage) {
  Hash hash;
  for (const char letter : text) hash.add(static_cast<unsigned char>(letter));
  hash.add(static_cast<std::uint64_t>(stage));
  return {static_cast<std::uint32_t>(hash.value()),
          static_cast<std::uint32_t>(hash.value() >> 32U)};
}

double effective_density(const Spec& spec) {
  const double density =
      spec.excluding_density() * std::pow(effective_diameter(spec) / 2, spec.dimensions());
  return spec.core_diameter() >= 2 ? std::min(density, spec.dimensions() == 3 ? 0.6 : 0.82)
                                   : std::min(density, spec.dimensions() == 3 ? 0.5 : 0.7);
}

// From the equations of state of Henderson (disks) and of Carnahan and Starling (spheres).
double rough_collision_rate(const Spec& spec) {
  if (spec.asks_for_slab) return rough_collision_rate(liquid_of_slab(spec));
  if (spec.hull)
    return (rough_compressibility(*spec.hull, std::min(spec.density, 0.95)) - 1) /
           std::min(spec.hull->mean_width(), 3 * spec.hull->inner_radius());
  const double eta = effective_density(spec);
  const double largest = spec.widest_diameter() / 2;
  const double radius = spec.is_mixture() ? (spec.species().front().radius + largest) / 2 : largest;
  // In a liquid, attraction and repulsion nearly cancel, and so have about as many events.
  const double parts = attracts(spec) ? 2 : 1;
  if (spec.dimensions() == 3) {
    return parts * 0.75 / radius *
           ((1 + eta + eta * eta - eta * eta * eta) / std::pow(1 - eta, 3) - 1);
  }
  return parts * ((1 + eta * eta / 8) / ((1 - eta) * (1 - eta)) - 1) * 2 / std::numbers::pi /
         radius;
}

Params params_of(const Spec& asked, const Tuning& tuning, Stage stage) {
  const Spec spec = at_typical_density(asked, tuning);
  Params params{};
  params.shape = spec.shape->id;
  params.move = spec.move().id;
  params.chain.rule = spec.kernel;
  params.dimensions = spec.dimensions();
  params.particles = spec.particles;
  params.sites = spec.site_count();
  set_box(spec, params);
  set_sizes(spec, params);
  params.tiling = tiling_of(spec, params.side);
  params.key = key_of(config_of(asked), stage);

  params.species = species_params(spec);
  params.pairs = pair_params(spec);
  params.hull = hull_params(spec);

  params.chain.horizon_ticks = static_cast<std::uint32_t>(horizon_of(spec, params) * kTicksPerTime);
  params.chain.inverse_horizon_length =
      static_cast<float>(kTicksPerTime / (params.chain.horizon_ticks * top_speed(spec)));
  const double chain_length =
      spec.refresh *
      std::min(params.inner_side[0], params.side[0] / std::max(1U, params.tiling.count[0]));
  params.chain.refresh_ticks =
      std::isinf(chain_length) ? kForever : whole_ticks(chain_length * kTicksPerTime);
  params.chain.mean_refresh_ticks = static_cast<float>(params.chain.refresh_ticks);
  params.chain.exponential_refresh = spec.refresh_law == RefreshLaw::kExponential;

  params.tethers = tether_params(spec);
  params.insertions = insertion_params(spec);
  params.field = field_params(spec, top_speed(spec));
  const double collision_rate =
      tuning.collision_rate > 0 ? tuning.collision_rate : rough_collision_rate(spec);
  const double draws = swap_draws_per_event(spec);
  if (spec.flows()) {
    params.swaps.draws_per_time = static_cast<float>(draws * collision_rate);
  } else {
    params.swaps.share_of_steps = static_cast<float>(draws / (1 + draws));
  }

  const Spec steps = tuned(spec, tuning);
  params.metropolis.max_shift = static_cast<float>(steps.max_shift.value_or(0));
  params.metropolis.max_turn_revolutions =
      static_cast<float>(std::min(0.5, steps.max_angle.value_or(0) / (2 * std::numbers::pi)));
  params.metropolis.turn_share = spec.move().turn_share;
  params.box_moves = box_move_params(spec, tuning);
  set_own_words(spec, chain_length, collision_rate, params);
  return params;
}

}  // namespace chainswarm
