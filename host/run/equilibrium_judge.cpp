#include "host/run/equilibrium_judge.hpp"

#include "host/base/errors.hpp"
#include "host/config/crystal.hpp"
#include "host/model/lattices.hpp"
#include "host/model/limits.hpp"
#include "host/model/potentials.hpp"
#include "host/model/pressure.hpp"
#include "host/results/astray.hpp"
#include "host/run/calibration.hpp"
#include "host/run/starts.hpp"

namespace chainswarm {
namespace {

constexpr std::uint32_t kSmallSystem = 128;  // particles

// A small periodic box favours the crystal by some kT in all, and so freezes early. In a large one
// a crystal below freezing is only slow to melt.
double least_freezing_density(const Spec& spec) {
  return freezing_density(spec.dimensions()) -
         (spec.particles <= kSmallSystem ? 1.8 / spec.particles : 0);
}

// By the distance at which the particles repel by 1 kT.
double hard_density(const Spec& spec) {
  return density_as_fluid(spec) * std::pow(effective_diameter(spec) / 2, spec.dimensions());
}

// Just below freezing a lattice is no equilibrium, yet it can stay steady for longer than a pilot.
bool may_be_superheated(const Spec& spec) {
  const double share = hard_density(spec) / freezing_density(spec.dimensions());
  return spec.starts_as_crystal() && share > 0.9 && share < 1;
}

// The same case from the other phase, if it may be in the wrong one: the fluid for a superheated
// lattice; and a lattice if the start was left to the program, the particles may freeze, and one
// fits their box.
std::optional<Spec> from_the_other_phase(const Spec& spec) {
  if (spec.has_angle() || spec.is_mixture() || !spec.is_bulk()) return std::nullopt;
  if (may_be_superheated(spec)) {
    Spec fluid = spec;
    fluid.start.clear();
    fluid.start_frames = nullptr;
    fluid.density = density_as_fluid(spec);
    fluid.box_moves = BoxMoves::kVolume;
    return fluid;
  }
  if (!spec.leaves_start_open() || hard_density(spec) <= least_freezing_density(spec))
    return std::nullopt;
  Spec crystal = spec;
  crystal.start = closest_packing(spec.dimensions()).name;
  if (spec.pressure) crystal.density = guessed_density(crystal);
  crystal.given["aspect"] = spec.aspect;
  try {
    start_on_lattice(crystal);
  } catch (const InputError&) {
    return std::nullopt;
  }
  return crystal;
}

// Whether the fluid is known to be metastable, with no need to try.
bool is_known_to_freeze(const Spec& spec) {
  return spec.leaves_start_open() && spec.dimensions() == 3 && spec.particles > kSmallSystem &&
         would_freeze(spec);
}

// At constant pressure a liquid and its vapour can each outlast any run. If the start was left to
// the program, the other one must find the same density.
std::string doubt_about_boiling(const Spec& spec, const Tuning& tuning,
                                const EngineChoice& choice) {
  constexpr double kOfLiquid = 0.4;
  if (!spec.pressure || !attracts(spec) || !spec.start.empty() || spec.given.contains("density") ||
      spec.number_density)
    return "";
  const double liquid = kOfLiquid * std::pow(2 / effective_diameter(spec), spec.dimensions());
  Spec other = spec;
  other.density =
      tuning.typical_density < liquid / 2
          ? std::min(liquid, spec.shape->densest_start)
          : std::clamp(*spec.pressure / spec.number_per_density(), kLeastDensity, liquid / 8);
  other.burn_in = 0;
  try {
    check_limits(other);
    const auto [thin, dense] =
        std::ranges::minmax({tuning.typical_density, calibrate(other, choice).typical_density});
    if (dense < 2 * thin) return "";
    return fmt::format(
        "A vapour, near a density of {:.2g}, and a liquid, near {:.2g}, both last at this "
        "pressure. "
        "Give the density of the one that you want.",
        thin, dense);
  } catch (const InputError&) {
    return "";  // the other one has no room in this box
  }
}

// The name of the first observable that must settle and meets a condition, or nothing.
template <class Condition>
std::string first_that(const Walk& walk, Condition condition) {
  for (const auto& [name, its] : walk.settling) {
    if (condition(name, its)) return name;
  }
  return "";
}

}  // namespace

std::string EquilibriumJudge::doubt_about(const Walk& own, const Tuning& tuning,
                                          const EngineChoice& choice) {
  const std::string unsteady = first_that(
      own, [](const std::string& /*name*/, const Settling& its) { return its.is_unsteady(); });
  if (!unsteady.empty()) {
    return fmt::format(
        "In a pilot run of {:.2g} sweeps, {} did not settle: it kept drifting, or each replica "
        "kept its own value. {} To sample all the same, give burn_in.",
        own.sweeps_run, unsteady, remedy_for_slowness(spec_));
  }
  if (!boiling_) boiling_ = doubt_about_boiling(spec_, tuning, choice);
  if (!boiling_->empty()) return *boiling_;
  const std::optional<Spec> other = from_the_other_phase(spec_);
  if (!other || own.settling.empty() || own.swarm.range.count < Settling::kFewestReplicas) {
    return is_known_to_freeze(spec_) ? "The fluid is metastable here. " + remedy_for_freezing(spec_)
                                     : "";
  }
  const std::string disputed = disputed_by(*other, own, tuning, choice);
  if (disputed.empty()) return "";
  return fmt::format(
      "Replicas from a lattice and from a random start still differ in {} after {:.2g} sweeps. "
      "{}",
      disputed, own.sweeps_run,
      spec_.starts_as_crystal() ? remedy_for_slowness(spec_) : remedy_for_freezing(spec_));
}

// Runs the other phase's replicas until they meet our own, or have run as long.
std::string EquilibriumJudge::disputed_by(const Spec& other, const Walk& own, const Tuning& tuning,
                                          const EngineChoice& choice) {
  if (!witness_) {
    witness_ = Walk{Swarm(params_of(other), {}, own.swarm.range, 0)};
    generate_starts(other, params_of(other, {}, Stage::kPilot), witness_->swarm, choice);
  }
  std::string disputed;
  do {
    // As in our own rounds, each is four times as long as the one before.
    const double interval = first_interval(other) +
                            3 * witness_->sweeps_run / static_cast<double>(samples_of_round(other));
    witness_->round(other, plan_legs(other, tuning, interval), samples_of_round(other), choice);
    disputed = first_that(own, [&](const std::string& name, const Settling& its) {
      return !its.agrees_with(witness_->settling[name]);
    });
    if (!disputed.empty() && interval > first_interval(other)) sweeps_apart_ = witness_->sweeps_run;
  } while (!disputed.empty() && witness_->sweeps_run < own.sweeps_run);
  return disputed;
}

}  // namespace chainswarm
