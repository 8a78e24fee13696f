#include "host/model/annealing.hpp"

#include "host/base/errors.hpp"
#include "host/model/limits.hpp"
#include "host/model/params.hpp"
#include "host/model/potentials.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {
namespace {

// In a gas with fewer collisions than this, chains are a diameter long. Otherwise most particles
// would stay where they are, and copies alike.
constexpr double kLeastRate = 1 / kDiameter;

// Over the places of a second site: 1 - exp(-u), and its size.
struct MayerIntegrals {
  double excluded = 0;
  double absolute = 0;
};

MayerIntegrals mayer_integrals(const Spec& spec) {
  constexpr int kShells = 256;
  const double range = std::max(spec.core_diameter(), spec.soft() ? spec.cutoff : 0);
  const auto within = [&](double r) {
    return kPi * r * r * (spec.dimensions() == 3 ? 4 * r / 3 : 1);
  };
  const double strongest = strongest_pair(spec);
  MayerIntegrals sums{within(spec.core_diameter()), within(spec.core_diameter())};
  for (int shell = 0; shell < kShells && spec.soft(); ++shell) {
    const auto edge = [&](double i) { return std::lerp(spec.core_diameter(), range, i / kShells); };
    const double part = -std::expm1(-strongest * pair_energy(spec, edge(shell + 0.5))) *
                        (within(edge(shell + 1)) - within(edge(shell)));
    sums.excluded += part;
    sums.absolute += std::abs(part);
  }
  return sums;
}

// No fluid condenses where its second virial coefficient is positive.
double first_epsilon(Spec spec) {
  if (!spec.soft()) return spec.epsilon;
  if (spec.from_temperature) return std::copysign(1 / *spec.from_temperature, spec.epsilon);
  spec.epsilon /= 4;
  while (mayer_integrals(spec).excluded < 0 && std::abs(spec.epsilon) > 2e-3) spec.epsilon /= 2;
  return spec.epsilon;
}

// Annealing only compresses, and so must reach every state of the smaller box from the larger. It
// would miss those that an expansion brings to overlap. None does if each site holds the centre.
bool may_interlock(const Spec& spec) {
  return spec.has_core() && std::ranges::any_of(spec.body(), [&](const Site& site) {
           return norm(site.place()) > (1 + 1e-9) * site.radius * spec.core_diameter() / 2;
         });
}

}  // namespace

void complete_annealing(Spec& spec) {
  constexpr std::uint32_t kUsualSize = 512;
  constexpr double kUsualSweeps = 5;
  spec.replicas = spec.replicas.value_or(kUsualSize * spec.populations.value_or(1));
  spec.sweeps = spec.sweeps.value_or(kUsualSweeps);
  spec.series = 0;
}

void check_annealing(const Spec& spec) {
  if (!spec.populations) return;
  const auto refuse = [](const char* key) {
    throw InputError(
        "annealing begins with a thin gas in a periodic box of fixed shape, and takes no {0}. "
        "Leave "
        "{0} out.",
        key);
  };
  if (spec.pressure) refuse("pressure");
  if (spec.has_walls()) refuse("walls");
  if (spec.has_field()) refuse("field");
  if (!spec.start.empty()) refuse("start");
  if (is_tiled(spec) && fits_one_chain(spec)) refuse("tile");
  if (may_interlock(spec))
    throw InputError(
        "annealing takes only hard bodies whose sites all hold the centre, as those of dimers and "
        "dumbbells do. Others can interlock, and it would miss such states. For their free energy, "
        "use Python's free_energy.");
  const std::uint32_t size = spec.replicas_together();
  if (size < 2 || size * *spec.populations != spec.replicas)
    throw InputError(
        "{} replicas do not make {} equal populations of 2 or more. Use replicas = {}.",
        spec.replicas.value_or(0), *spec.populations, std::max(2U, size + 1) * *spec.populations);
  if (spec.from_temperature && *spec.from_temperature * std::abs(spec.epsilon) < 1 - 1e-9)
    throw InputError(
        "from_temperature {:g} is below the last one, {:g}, and annealing cools. Raise it.",
        *spec.from_temperature, 1 / std::abs(spec.epsilon));
  if (!fits_one_chain(spec) ||
      std::ranges::max(spec_at(spec, first_rung(spec)).sides()) > kLongestSide)
    throw InputError(
        "annealing takes up to {} particles, and begins with a gas whose box must stay under {:g} "
        "radii, which in the plane allows about 1,500. Lower particles.",
        kMostParticlesOfChain, kLongestSide);
}

Rung first_rung(const Spec& spec) {
  Rung rung{{}, spec.density, first_epsilon(spec)};
  // A body excludes no more than its sites would one by one, nor than the ball round it.
  const double of_pair = mayer_integrals(spec_at(spec, rung)).absolute *
                         std::pow(spec.widest_diameter() / 2, spec.dimensions()) *
                         std::min(std::pow(spec.sites_per_particle(), 2),
                                  std::pow(1 + 2 * spec.reach() / spec.range(), spec.dimensions()));
  // By halvings, so that libraries cannot differ.
  while (spec.content() / rung.density < 0.5 * spec.particles * (spec.particles - 1) * of_pair)
    rung.density /= 2;
  // Only a step of some length can be weighed.
  rung.density = std::min(rung.density, spec.density / 2);
  return rung;
}

Spec spec_at(Spec spec, const Rung& rung) {
  spec.populations.reset();
  spec.number_density.reset();
  spec.temperature.reset();
  spec.density = rung.density;
  spec.epsilon = rung.epsilon;
  if (spec.flows() && rung.collision_rate < kLeastRate)
    spec.refresh = std::min(spec.refresh, kDiameter / spec.sides()[0]);
  if (spec.max_shift) spec.max_shift = std::min(*spec.max_shift, 0.45 * side_that_lasts(spec));
  return spec;
}

Plan plan_at(const Spec& spec, const Rung& rung) {
  Plan plan{rung};
  plan.leg_ticks = whole_ticks(spec.sweeps.value_or(1) * spec.particles /
                               events_per_tick(spec, std::max(rung.collision_rate, kLeastRate)));
  return plan;
}

AnnealingStage stage_of(const Spec& spec, const Key& key, std::span<const Rung> rungs,
                        std::uint32_t number) {
  const auto params_at = [&](const Rung& rung) {
    Params params = params_of(spec_at(spec, rung), rung);
    params.key = key;
    return params;
  };
  const Rung& rung = rungs[number];
  const Spec own = spec_at(spec, rung);
  const Plan plan = plan_at(own, rung);
  // The first stage turns the interactions on.
  AnnealingStage stage{number, params_at(rung), measures_of(own, plan), -1, plan.leg_ticks, {}, 1};
  stage.measures.pair_bins = stage.measures.centre_bins = 0;
  for (const Observable& observable : observables_of(own, plan)) {
    if (observable.name == "energy") stage.energy_channel = observable.channel;
  }
  if (number == 0) return stage;
  const Rung& before = rungs[number - 1];
  stage.cooling = static_cast<float>(rung.epsilon / before.epsilon - 1);
  if (before.density != rung.density) stage.rescaled_from = params_at(before);
  return stage;
}

}  // namespace chainswarm
