#include "host/run/pilot.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numbers>

#include "host/base/text.hpp"
#include "host/model/tiles.hpp"
#include "host/results/astray.hpp"
#include "host/results/withholding.hpp"
#include "host/run/second_start.hpp"
#include "host/run/settling.hpp"
#include "host/run/starts.hpp"
#include "host/run/stop.hpp"
#include "kernels/engine.hpp"
#include "src/math/vector.hpp"

namespace chainswarm {
namespace {

// Chosen values are short enough to be typed again.
double two_digits(double value) { return parse_real(fmt::format("{:.1e}", value)).value_or(value); }

// Below this many sweeps, measuring would cost more than three times the moving. Voronoi cells are
// dearest where the fluid is thin, since their search must reach far.
double cheapest_interval(const Spec& spec, const std::vector<Observable>& observables) {
  if (!fits_one_chain(spec)) return 8;  // each sample ends a round
  if (std::ranges::none_of(observables, &Observable::by_bonds))
    return std::max(spec.soft() ? 0.5 : 0.1, 2.0 / spec.particles);
  const double emptiness = std::max(0.0, 1 - effective_density(spec) / 0.7);
  return 0.5 + 3 * emptiness * emptiness;
}

// The longest round that a job of fixed length is worth. A small one gets some seconds all the
// same.
double sweeps_in_proportion(const Spec& spec) {
  constexpr double kEventsOfNoAccount = 0x1p18;  // in each replica
  if (!spec.sweeps) return kInfinity;
  return std::max({512.0, std::min(4096.0, kEventsOfNoAccount / spec.particles), 8 * *spec.sweeps});
}

struct Times {
  double interval;
  double burn_in;
  double slow_tau = 0;
  bool resolved = true;
  double cost = 0;  // Plan::pilot_cost
  std::string unsettled = {};
};

// Replicas from one kind of start, and what their rounds have shown.
struct Walk {
  Ensemble ensemble;
  std::map<std::string, Settling> settling = {};  // of the observables that must settle
  double target_cost = 0;
  double sweeps_run = 0;         // as planned
  double last_round_sweeps = 0;  // as counted

  // The name of the first of those observables that meets a condition, or nothing.
  template <class Condition>
  [[nodiscard]] std::string first_that(Condition condition) const {
    for (const auto& [name, its] : settling) {
      if (condition(name, its)) return name;
    }
    return "";
  }
};

std::uint64_t samples_of_round(const Spec& spec) { return spec.site_count() > 512 ? 128 : 256; }
double first_interval(const Spec& spec) { return spec.site_count() > 512 ? 2 : 0.25; }

// Every stage of a pilot begins from the same ones, which are made when the first needs them.
class PilotStarts {
 public:
  const Ensemble& of(const Spec& spec, const EngineChoice& choice) {
    if (starts_) return *starts_;
    const std::uint32_t replicas =
        spec.site_count() > 512 ? std::clamp(65536 / spec.particles, 1U, 16U) : 32;
    Ensemble starts(params_of(spec), {}, {0, replicas}, 0);
    generate_starts(spec, params_of(spec, {}, Stage::kPilot), starts, choice);
    return starts_.emplace(std::move(starts));
  }

 private:
  std::optional<Ensemble> starts_;
};

class Pilot {
 public:
  Pilot(const Spec& spec, const EngineChoice& choice, PilotStarts& starts)
      : choice_(pilot_engine(spec, choice)), own_{starts.of(spec, choice_)} {
    ++running_;
  }
  Pilot(const Pilot&) = delete;
  Pilot& operator=(const Pilot&) = delete;
  ~Pilot() { --running_; }

  // Steps are tuned for about 30% acceptance, where they decorrelate well.
  Tuning tune_steps(const Spec& spec) {
    Spec trial = spec;
    trial.scheme = &metropolis_row();
    trial.swaps = 0;
    const auto sides = spec.sides();
    double shift = std::min(0.3, 0.1 * sides[0]);
    double angle = 0.3;
    const auto adjust = [&](double& size, double largest, float turn_share) {
      trial.max_shift = shift;
      trial.max_angle = angle;
      Params params = params_of(trial, {}, Stage::kPilot);
      params.metropolis.turn_share = turn_share;
      take_steps(params, std::clamp(8 * spec.particles, 2048U, 65536U));
      const double acceptance = own_.ensemble.total(&ChainRecord::proposals).acceptance();
      size = std::clamp(size * std::clamp(acceptance / 0.3, 0.5, 2.0), 1e-3, largest);
    };
    for (int round = 0; round < 16; ++round) {
      adjust(shift, 0.45 * std::min(sides[0], sides[1]), 0);
      if (spec.has_angle()) adjust(angle, std::numbers::pi, 1);
    }
    return {0, spec.max_shift.value_or(two_digits(shift)),
            spec.max_angle.value_or(angle > 3 ? std::numbers::pi : two_digits(angle))};
  }

  // A start relaxes to a lower rate, so this goes on until the rate has settled, or for so
  // many sweeps.
  double collision_rate(const Spec& spec, const Tuning& steps_tuned, double most_sweeps) {
    constexpr double kMostEvents = 6e7;
    // A large system knows its rate well at every moment, and so would follow the slightest drift.
    if (!fits_one_chain(spec)) most_sweeps = std::min(most_sweeps, 100.0);
    const Params params = params_of(spec, steps_tuned, Stage::kPilot);
    std::uint32_t steps = std::max(2048U, 16 * spec.particles);
    take_steps(params, steps);
    double rate = 0;
    double sweeps = 0;
    for (int settled = 0; settled < 2; steps *= 2) {
      const double time = take_steps(params, steps);
      const double collisions =
          std::max(1.0, static_cast<double>(own_.ensemble.total(&ChainRecord::events) -
                                            own_.ensemble.total(&ChainRecord::proposals).made));
      settled = std::abs(rate * time / collisions - 1) < 0.015 ? settled + 1 : 0;
      rate = collisions / time;
      sweeps += collisions / own_.ensemble.range.count / spec.particles;
      if (sweeps > most_sweeps || 2.0 * steps * own_.ensemble.range.count > kMostEvents) break;
    }
    return rate;
  }

  // Runs rounds, each four times as long as the one before, until the slow observables are
  // resolved.
  Times choose_times(Spec spec, Tuning tuning, double most_events) {
    spec.replicas = own_.ensemble.range.count;
    if (spec.target == nullptr || !spec.target->by_bonds) {
      if (spec.takes("voronoi")) spec.voronoi = false;
      spec.q6 = false;
    }
    // Rounds are laid out in flow time, and a system that condenses soon makes far more events in
    // it.
    if (spec.flows()) tuning.collision_rate = collision_rate(spec, tuning, 64);
    const double affordable = most_events / (own_.ensemble.range.count * spec.particles);
    const double longest = std::min(affordable, sweeps_in_proportion(spec));
    // To be spared a withheld result is worth more than to know the slow tau_int.
    const double longest_to_settle =
        spec.burn_in
            ? longest
            : std::min(affordable, std::max(8192.0, 128 * spec.sweeps.value_or(kInfinity)));
    const std::vector<Observable> observables = observables_of(spec, plan_legs(spec, tuning, 1));
    std::map<std::size_t, double> taus;  // in sweeps
    double interval = first_interval(spec);
    std::string unsettled;
    double slowest = 0;
    double settled_after = 0;
    bool resolved = true;
    for (;; interval *= 4) {
      const double length = interval * static_cast<double>(samples_of_round(spec));
      slowest = settled_after = 0;
      resolved = true;
      choice_.report(std::min(1.0, length / longest));
      for (const auto& [index, found] : round(spec, plan_legs(spec, tuning, interval), own_)) {
        // An interval longer than tau_int would make it look like half an interval.
        if (found.tau && (found.tau->value > 2 || !taus.contains(index)))
          taus[index] = found.tau->value * interval;
        if (!observables[index].sets_burn_in || found.variance == 0) continue;
        resolved = resolved && found.tau && 12 * taus[index] < length;
        slowest = std::max(slowest, found.tau ? taus[index] : length / 4);
      }
      bool has_settled = true;
      for (const auto& [name, settling] : own_.settling) {
        has_settled = has_settled && settling.has_settled();
        settled_after = std::max(settled_after, settling.sweeps());
      }
      resolved = resolved && has_settled;
      if (resolved || 4 * length > longest) {
        unsettled = spec.burn_in ? "" : doubt_about_burn_in(spec, tuning);
        if ((has_settled && unsettled.empty()) || 4 * length > longest_to_settle) break;
      }
      if (spec.flows() && own_.last_round_sweeps > 0)
        tuning.collision_rate *= own_.last_round_sweeps / length;
    }

    const double slow_tau = taus.contains(0) ? taus[0] : slowest;
    double fastest = slow_tau;
    for (const auto& [index, tau] : taus) {
      if (observables[index].sets_interval) fastest = std::min(fastest, tau);
    }
    // Sampling at tau/4 adds 0.5% to tau_int, and at tau/8 a quarter of that.
    const double share = !spec.sweeps && spec.target_error < 0.01 ? 0.125 : 0.25;
    double chosen = std::max(share * fastest, cheapest_interval(spec, observables));
    if (spec.target != nullptr) {
      // A mean loses little at an interval of tau_int, and an average over the interval nothing.
      chosen = 8 * cheapest_interval(spec, observables) * (spec.target->from_events ? 4 : 1);
      for (const auto& [index, tau] : taus) {
        if (observables[index].name == spec.target->name)
          chosen = std::clamp(chosen, tau / 8, std::max(tau, cheapest_interval(spec, observables)));
      }
    }
    if (spec.sweeps) chosen = std::min(chosen, *spec.sweeps / 16);
    // Density waves, which no observable here follows, need some time too. The few that are longer
    // than one chain's largest box have the same small weight in any larger one.
    const double least = 100.0 + std::min(spec.particles, kMostParticlesOfChain) / 4.0;
    // Crystals melt one by one, and so few replicas lose sight of the last ones early.
    const bool may_be_melting =
        spec.starts_as_crystal() &&
        settled_after > first_interval(spec) * static_cast<double>(samples_of_round(spec)) / 4;
    double burn_in = std::max({10 * slowest, (may_be_melting ? 16 : 4) * settled_after, least});
    // The numbers will be withheld, so a long one would be wasted.
    if (!unsettled.empty()) burn_in = std::min(burn_in, 16 * least);
    return {spec.interval.value_or(std::max(1e-3, two_digits(chosen))),
            spec.burn_in.value_or(two_digits(burn_in)),
            slow_tau,
            resolved || spec.burn_in,
            own_.target_cost,
            unsettled};
  }

 private:
  // Empty if the rounds so far show an equilibrium.
  std::string doubt_about_burn_in(const Spec& spec, const Tuning& tuning) {
    const std::string unsteady = own_.first_that(
        [](const std::string& /*name*/, const Settling& its) { return its.is_unsteady(); });
    if (!unsteady.empty()) {
      return fmt::format(
          "In a pilot run of {:.2g} sweeps, {} did not settle: it kept drifting, or each replica "
          "kept its own value. {} To sample all the same, give burn_in.",
          own_.sweeps_run, unsteady, remedy_for_slowness(spec));
    }
    const std::optional<Spec> crystal = from_a_lattice(spec);
    if (!crystal || own_.settling.empty() ||
        own_.ensemble.range.count < Settling::kFewestReplicas) {
      return is_known_to_freeze(spec) ? "The fluid is metastable here. " + remedy_for_freezing(spec)
                                      : "";
    }
    const std::string disputed = disputed_by(*crystal, tuning);
    if (disputed.empty()) return "";
    return fmt::format(
        "Replicas from a lattice and from a random start still differ in {} after {:.2g} sweeps. "
        "{}",
        disputed, own_.sweeps_run, remedy_for_freezing(spec));
  }

  // Runs the crystal's replicas until they meet our own, or have run as long.
  std::string disputed_by(const Spec& crystal, const Tuning& tuning) {
    if (!witness_) witness_.emplace(PilotStarts().of(crystal, choice_));
    std::string disputed;
    do {
      // As in our own rounds, each is four times as long as the one before.
      const double interval =
          first_interval(crystal) +
          3 * witness_->sweeps_run / static_cast<double>(samples_of_round(crystal));
      round(crystal, plan_legs(crystal, tuning, interval), *witness_);
      disputed = own_.first_that([&](const std::string& name, const Settling& its) {
        return !its.agrees_with(witness_->settling[name]);
      });
    } while (!disputed.empty() && witness_->sweeps_run < own_.sweeps_run);
    return disputed;
  }

  // Pilots that run side by side share the cores, since fuller packs are more efficient than more
  // threads.
  [[nodiscard]] EngineChoice cores() const {
    EngineChoice share = choice_;
    share.threads = std::max(1, choice_.threads / running_);
    return share;
  }

  // Returns the flow time that they took, in all replicas.
  double take_steps(const Params& params, std::uint32_t steps) {
    const std::uint32_t between_stops =
        params.tiling.is_on() ? 4 * std::max(params.particles, 8192U) : 32768;
    own_.ensemble.reset_counts();
    const auto engine = cores().make(params, {}, own_.ensemble);
    double ticks = 1;
    for (std::uint32_t done = 0; done < steps; done += between_stops) {
      throw_if_stopped();
      const std::uint32_t now = std::min(between_stops, steps - done);
      engine->step(now);
      engine->download();
      for (const ChainRecord& chain : own_.ensemble.chains)
        ticks += static_cast<double>(ticks_of_steps(params, now, chain));
    }
    return ticks / kTicksPerTime;
  }

  static void watch_settling(const Spec& spec, const Plan& plan,
                             const std::vector<std::int64_t>& before, const Ensemble& sampled,
                             std::uint64_t samples, Walk& walk) {
    walk.sweeps_run += static_cast<double>(samples) * plan.interval;
    for (const Observable& observable : observables_of(spec, plan)) {
      for (int part = 0; part < observable.components() && must_settle(spec, observable); ++part) {
        std::vector<double> means;
        for (std::size_t i = observable.channel + part; i < before.size();
             i += before.size() / sampled.range.count)
          means.push_back(observable.scale * static_cast<double>(sampled.sums[i] - before[i]) /
                          static_cast<double>(samples));
        walk.settling[observable.component_name(part)].add(walk.sweeps_run, std::move(means));
      }
    }
  }

  // By place among the observables.
  std::map<std::size_t, Estimate> round(const Spec& spec, Plan plan, Walk& walk) {
    const std::uint64_t samples = samples_of_round(spec);
    plan.pair_stride = ~0U;
    const Params params = params_of(spec, plan, Stage::kPilot);
    const Measures measures = measures_of(spec, plan);
    Ensemble sampled(params, measures, walk.ensemble.range, 0);
    sampled.positions = walk.ensemble.positions;
    sampled.chains = walk.ensemble.chains;
    sampled.reset_counts();
    const auto engine = cores().make(params, measures, sampled);
    const auto at_once = static_cast<std::uint64_t>(std::clamp(
        16384 * static_cast<double>(plan.legs_per_sample) / (plan.interval * spec.particles), 1.0,
        64.0));
    std::uint64_t legs = 0;
    for (const std::uint64_t end : {samples / 4, samples}) {
      const std::vector<std::int64_t> before = sampled.sums;
      const std::uint64_t count = end - legs / plan.legs_per_sample;
      while (legs < end * plan.legs_per_sample) {
        throw_if_stopped();
        legs += produce(*engine, plan, legs, std::min(at_once, end * plan.legs_per_sample - legs));
      }
      engine->download();
      watch_settling(spec, plan, before, sampled, count, walk);
    }
    walk.last_round_sweeps = static_cast<double>(sampled.total(&ChainRecord::events)) /
                             sampled.range.count / spec.particles;
    walk.ensemble.positions = sampled.positions;
    walk.ensemble.chains = sampled.chains;

    std::map<std::size_t, Estimate> estimates;
    for (const Observable& observable : observables_of(spec, plan)) {
      const bool is_target = spec.target != nullptr && observable.name == spec.target->name;
      if (observable.from_events && !is_target) continue;
      const Result result = result_of(observable, sampled, plan, samples).value_or(Result{});
      if (!observable.from_events) estimates.emplace(estimates.size(), result.estimate);
      const double error = result.relative(result.error());
      if (is_target && std::isfinite(error))
        walk.target_cost = error * error * walk.last_round_sweeps * result.replicas;
    }
    return estimates;
  }

  static inline std::atomic<int> running_ = 0;
  EngineChoice choice_;
  Walk own_;
  std::optional<Walk> witness_;  // from a lattice
};

// Each stage begins afresh, so that giving a chosen value back as a key repeats the run exactly.
Tuning calibrate(const Spec& spec, const EngineChoice& choice, PilotStarts& starts) {
  Tuning tuning{0, spec.max_shift, spec.max_angle};
  if ((spec.takes("max_shift") && !spec.max_shift) ||
      (spec.takes("max_angle") && !spec.max_angle)) {
    tuning = Pilot(spec, choice, starts).tune_steps(spec);
    if (!spec.takes("max_shift")) tuning.max_shift = spec.max_shift;
    if (!spec.takes("max_angle")) tuning.max_angle = spec.max_angle;
  }
  const double burn_in = spec.burn_in.value_or(0);
  if (spec.flows())
    tuning.collision_rate =
        Pilot(spec, choice, starts)
            .collision_rate(spec, tuning, std::min(1.5 * burn_in, 300 + burn_in / 2));
  return tuning;
}

}  // namespace

EngineChoice pilot_engine(const Spec& spec, const EngineChoice& choice) {
  return choice.id == EngineId::kCuda && !fits_one_chain(spec) ? choice : choice.on_cores();
}

Tuning calibrate(const Spec& spec, const EngineChoice& choice) {
  PilotStarts starts;
  return calibrate(spec, choice, starts);
}

Plan make_plan(const Spec& spec, const EngineChoice& choice, double most_events) {
  PilotStarts starts;
  Tuning tuning = calibrate(spec, choice, starts);
  const Times times = spec.burn_in && spec.interval
                          ? Times{*spec.interval, *spec.burn_in}
                          : Pilot(spec, choice, starts).choose_times(spec, tuning, most_events);
  if (!spec.burn_in) {
    Spec timed = tuned(spec, tuning);
    timed.burn_in = times.burn_in;
    tuning = calibrate(timed, choice, starts);
  }
  Plan plan = plan_legs(spec, tuning, times.interval, times.burn_in);
  plan.pilot_tau = times.slow_tau;
  plan.pilot_cost = times.cost;
  plan.pilot_resolved = times.resolved;
  plan.chose_burn_in = !spec.burn_in;
  plan.unsettled = times.unsettled;
  plan.interval_given = spec.interval.has_value();
  if (spec.trajectory > 0) {
    double between = spec.trajectory_interval.value_or(times.slow_tau > 0 ? 2 * times.slow_tau
                                                                          : 8 * times.interval);
    if (!spec.trajectory_interval && spec.sweeps) between = std::min(between, *spec.sweeps / 4);
    plan.frame_stride = whole_ticks(between / times.interval);
  }
  return plan;
}

}  // namespace chainswarm
