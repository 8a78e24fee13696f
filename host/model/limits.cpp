#include "host/model/limits.hpp"

#include <algorithm>
#include <cmath>

#include "host/base/errors.hpp"
#include "host/model/annealing.hpp"
#include "host/model/convex.hpp"
#include "host/model/insertions.hpp"
#include "host/model/lattices.hpp"
#include "host/model/observables.hpp"
#include "host/model/potentials.hpp"
#include "host/model/pressure.hpp"
#include "host/model/slab.hpp"
#include "host/model/surroundings.hpp"
#include "host/model/tail.hpp"
#include "host/model/tethers.hpp"
#include "host/model/tiles.hpp"
#include "kernels/engine.hpp"

namespace chainswarm {
namespace {

// A step must fit between the range of the interaction and half the box.
constexpr double kShortestHorizon = 0.1;

void check_scheme(const Spec& spec) {
  const SchemeRow& scheme = *spec.scheme;
  const MoveInfo& move = spec.move();
  if (spec.shape->own(scheme) == nullptr) {
    std::vector<const char*> names;
    for (const SchemeRow& other : spec.shape->schemes) names.push_back(other.name);
    throw InputError(
        "scheme {} {}. Use one of {}.", scheme.name,
        move.only_translates && spec.has_angle()
            ? fmt::format("never turns a {}, so it is not ergodic", spec.shape->singular)
            : fmt::format("is not defined for {}", spec.shape->name),
        fmt::join(names, ", "));
  }
  if (const std::string refusal = move.refusal(spec.situation()); !refusal.empty())
    throw InputError("{}", refusal);
  if (spec.engine == EngineId::kReference && !reference_has(move.id))
    throw InputError(
        "engine reference does not have scheme {}. Use engine cpu, and compare with scheme "
        "metropolis.",
        scheme.name);
  if (move.needs_centre && (spec.walls != WallsId::kBall || spec.field != 0 || spec.gravity != 0 ||
                            spec.tabulated_field)) {
    throw InputError(
        "scheme {} circles the centre of a round container. It needs walls = ball, and no field "
        "but "
        "trap. Give those, or use scheme best.",
        scheme.name);
  }
  if (!spec.flows() || std::isfinite(spec.refresh)) return;

  const auto refuse = [](const std::string& reason) {
    throw InputError("refresh = inf is not ergodic here: {}. Give a finite refresh.", reason);
  };
  if (spec.has_field()) refuse("a chain could stay in one trough of the field");
  if (spec.has_walls()) refuse("a chain could go to and fro between the walls for ever");
  if (move.only_translates && spec.kernel == LiftingRule::kStraight) {
    refuse("a straight chain keeps one direction for ever");
  }
  if (const std::string reason = move.needs_refresh(spec.situation()); !reason.empty())
    refuse(reason);
}

void check_features(const Spec& spec) {
  if (spec.temperature && std::abs(*spec.temperature * spec.epsilon - 1) > 1e-6)
    throw InputError("temperature {:g} means epsilon {:g}, not {:g}. Give one of them.",
                     *spec.temperature, 1 / *spec.temperature, spec.epsilon);
  if (spec.swaps > 0 && !spec.is_mixture())
    throw InputError("swaps need particles of different sizes. Give radii, or remove swaps.");
}

void check_tensor(const Spec& spec) {
  if (!spec.measures_tensor()) return;
  refuse_to_combine("tensor", {{spec.is_walled(0), "walls on all sides"},
                               {spec.tether > 0, "tether"},
                               {spec.pressure.has_value(), "pressure"},
                               {spec.anneals(), "annealing"},
                               {is_tiled(spec), "tiles"}});
}

void check_density(const Spec& spec) {
  // Pair energies are capped at 4096 kT, which must be out of reach.
  const double spacing =
      2 * std::pow((spec.dimensions() == 3 ? 0.74 : 0.9069) / spec.excluding_density(),
                   1.0 / spec.dimensions());
  if (const double energy = pair_energy(spec, std::max(spacing, spec.core_diameter()));
      energy > 200) {
    throw InputError(
        "neighbours would have {:.3g} kT a pair, and the limit is 200. Lower density, or make the "
        "potential weaker or less steep.",
        energy);
  }
  const double most = spec.shape->densest_glass * (spec.density / spec.excluding_density()) /
                      std::pow(spec.core_diameter() / 2, spec.dimensions());
  if (!spec.start.empty() || !spec.has_core() || spec.density <= most) return;
  const Lattice& lattice = closest_packing(spec.dimensions());
  throw InputError(
      "density {:g} is too high: random starts for hard {} are generated up to {:.2f}. Lower it, "
      "or give {} as start.{}",
      spec.density, spec.shape->name, most,
      spec.has_angle()    ? "a lattice, or a less dense result, which is then compressed,"
      : spec.is_mixture() ? "a less dense result, which is then compressed,"
                          : lattice.name,
      spec.hull ? "" : fmt::format(" Equal ones never pack beyond {:.4f}.", lattice.densest));
}

void check_box(const Spec& spec) {
  const auto sides = spec.sides();
  const double shortest =
      std::min(spec.is_walled(0) ? kInfinity : sides[0], spec.is_walled(1) ? kInfinity : sides[1]);
  const double longest = std::max(sides[0], sides[1]);
  const double length = spec.length();
  const double needed = least_side(spec);
  if (spec.pressure && !spec.given.contains("density") && shortest < needed)
    check_room_of_box(spec, {{}, 1}, 0);
  if (shortest < needed * (1 - 1e-9)) {
    const double shortfall = std::pow(needed / shortest, spec.dimensions());
    throw InputError(
        "the box is too small{}: its shortest side is {:.4g} radii, and the nearest image needs "
        "{:.4g}. "
        "Use particles = {:.0f} or more, or density = {:g} or less{}{}.",
        length > spec.range() || spec.hull ? " for so large a body" : "", shortest, needed,
        std::ceil(spec.particles * shortfall), std::floor(1e4 * spec.density / shortfall) / 1e4,
        spec.aspect == 1 ? "" : ", or an aspect nearer 1",
        spec.takes("cutoff") && length <= spec.range()
            ? fmt::format(", or a cutoff below {:g}", spec.cutoff)
            : "");
  }
  if (spec.pressure && !spec.given.contains("density") && longest > kLongestSide)
    check_room_of_box(spec, {{}, 0, 1}, 0);
  if (longest > kLongestSide) {
    throw InputError(
        "the box is too large: its longest side is {:.0f} radii, and the limit is {:.0f}. Raise "
        "density, or lower particles.",
        longest, kLongestSide);
  }
  if (const double most = 0.49 * side_that_lasts(spec); spec.max_shift > most) {
    throw InputError("max_shift must stay under half the box. Use {:g} or less.",
                     std::floor(100 * most) / 100);
  }
}

}  // namespace

void refuse_to_combine(const char* feature,
                       std::initializer_list<std::pair<bool, const char*>> others) {
  for (const auto& [has, other] : others) {
    if (has)
      throw InputError("{} cannot be combined with {}. Leave one of them out.", feature, other);
  }
}

// A body's sites must also be each other's nearest images, and its centre's.
double least_side(const Spec& spec) {
  return 2 * (std::max(spec.length(), spec.range()) + kShortestHorizon);
}

double side_that_lasts(const Spec& spec) {
  return spec.pressure ? least_side(spec) : std::min(spec.sides()[0], spec.sides()[1]);
}

void check_sizes(const Spec& spec) {
  if (spec.hull) return check_hull(spec);
  if (!spec.radii.empty() && spec.polydispersity > 0)
    throw InputError("radii and polydispersity both set the sizes. Give one of them.");
  if (!spec.shares.empty() && spec.shares.size() != spec.radii.size()) {
    throw InputError("there are {} radii but {} shares. Give one share for each radius.",
                     spec.radii.size(), spec.shares.size());
  }
  for (const Species& kind : spec.species()) {
    if (kind.count == 0)
      throw InputError("no particle would have the radius {:g}. Raise particles, or its share.",
                       kind.radius);
    if (kind.radius == 0)
      throw InputError(
          "a species has no diameter of its own in pair_diameters, and so no size. Give radii, by "
          "which the density counts and walls act.");
    if (kind.radius < kLeastRadius || kind.radius > kGreatestRadius)
      throw InputError(
          "a radius is {:g}, and the limits are {:g} and {:g}. Use sizes that differ less.",
          kind.radius, kLeastRadius, kGreatestRadius);
  }
}

void apply_number_density(Spec& spec) {
  if (!spec.number_density) return;
  check_sizes(spec);
  const double density = *spec.number_density / spec.number_per_density();
  if (spec.given.contains("density")) {
    if (std::abs(density / spec.density - 1) < 1e-6) return;
    throw InputError("number_density {:g} means density {:g}, not {:g}. Give one of them.",
                     *spec.number_density, density, spec.density);
  }
  if (density < kLeastDensity || density > 2)
    throw InputError(
        "number_density {:g} means density {:g}, and the limits are 0.0001 and 2. Its unit of "
        "length is 2 radii.",
        *spec.number_density, density);
  spec.density = density;
}

void check_target(const Spec& spec) {
  if (spec.target == nullptr) {
    if (spec.sweeps || spec.target_error >= 1e-4) return;
    throw InputError(
        "target_error is about tau_int, for which the limit is 0.0001. For a mean, add a target, "
        "such as --target pressure.");
  }
  std::vector<std::string> names;
  for (const Observable& observable : observables_of(spec, plan_legs(spec, {1, {}, {}}, 1)))
    names.push_back(observable.name);
  if (std::ranges::count(names, spec.target->name) > 0) return;
  throw InputError("target {} is not measured here{}. Use one of {}.", spec.target->name,
                   spec.pressure && spec.target->per_volume ? ": it is held"
                   : !spec.target->from_events || spec.target->axis_weights != nullptr ? ""
                   : spec.target->per_floor ? ": it needs an event chain, and walls"
                                            : ": it needs an event chain, no walls and no field",
                   fmt::join(names, ", "));
}

void check_limits(const Spec& spec) {
  check_scheme(spec);
  check_sizes(spec);
  check_features(spec);
  check_potential(spec);
  check_tail(spec);
  check_tethers(spec);
  check_slab(spec);
  check_tensor(spec);
  check_insertions(spec);
  check_pressure(spec);
  check_annealing(spec);
  check_surroundings(spec);
  check_density(spec);
  check_box(spec);
  check_tiles(spec);
  check_target(spec);
  if (spec.sweeps && spec.interval && *spec.interval > *spec.sweeps) {
    throw InputError(
        "interval {:g} is longer than sweeps {:g}, so there would be no sample. Lower interval.",
        *spec.interval, *spec.sweeps);
  }
}

}  // namespace chainswarm
