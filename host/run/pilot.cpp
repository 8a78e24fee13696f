#include "host/run/pilot.hpp"

#include <cmath>
#include <map>
#include <numbers>

#include "host/model/tiles.hpp"
#include "host/run/choices.hpp"
#include "host/run/equilibrium_judge.hpp"
#include "host/run/starts.hpp"
#include "host/run/stop.hpp"
#include "kernels/engine.hpp"
#include "src/math/vector.hpp"

namespace chainswarm {
namespace {

// The longest round that a job of fixed length is worth. A small one gets some seconds all the
// same.
double sweeps_in_proportion(const Spec& spec) {
  constexpr double kEventsOfNoAccount = 0x1p18;  // in each replica
  if (!spec.sweeps) return kInfinity;
  return std::max({512.0, std::min(4096.0, kEventsOfNoAccount / spec.particles), 8 * *spec.sweeps});
}

// Of a round of `length` sweeps.
void note_taus(const std::map<std::size_t, Estimate>& estimates, double interval, double length,
               PilotFindings& found) {
  found.slowest = 0;
  found.resolved = true;
  for (const auto& [index, estimate] : estimates) {
    // An interval longer than tau_int would make it look like half an interval.
    if (estimate.tau && (estimate.tau->value > 2 || !found.taus.contains(index)))
      found.taus[index] = estimate.tau->value * interval;
    if (!found.observables[index].sets_burn_in || estimate.variance == 0) continue;
    found.resolved = found.resolved && estimate.tau && 12 * found.taus[index] < length;
    found.slowest = std::max(found.slowest, estimate.tau ? found.taus[index] : length / 4);
  }
}

// Every stage of a pilot begins from the same ones, which are made when the first needs them.
class PilotStarts {
 public:
  const Swarm& of(const Spec& spec, const EngineChoice& choice) {
    if (starts_) return *starts_;
    const std::uint32_t replicas =
        spec.site_count() > 512 ? std::clamp(65536 / spec.particles, 1U, 16U) : 32;
    Swarm starts(params_of(spec), {}, {0, replicas}, 0);
    generate_starts(spec, params_of(spec, {}, Stage::kPilot), starts, choice);
    return starts_.emplace(std::move(starts));
  }

 private:
  std::optional<Swarm> starts_;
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
      const double acceptance = own_.swarm.total(&ChainRecord::proposals).acceptance();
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
          std::max(1.0, static_cast<double>(own_.swarm.total(&ChainRecord::events) -
                                            own_.swarm.total(&ChainRecord::proposals).made));
      settled = std::abs(rate * time / collisions - 1) < 0.015 ? settled + 1 : 0;
      rate = collisions / time;
      sweeps += collisions / own_.swarm.range.count / spec.particles;
      if (sweeps > most_sweeps || 2.0 * steps * own_.swarm.range.count > kMostEvents) break;
    }
    return rate;
  }

  // Runs rounds, each four times as long as the one before, until the slow observables are
  // resolved.
  PilotFindings measure_times(Spec spec, Tuning tuning, double most_events) {
    spec.replicas = own_.swarm.range.count;
    if (spec.target == nullptr || !spec.target->by_bonds) {
      if (spec.takes("voronoi")) spec.voronoi = false;
      spec.q6 = false;
    }
    // Rounds are laid out in flow time, and a system that condenses soon makes far more events in
    // it.
    if (spec.flows()) tuning.collision_rate = collision_rate(spec, tuning, 64);
    const double affordable = most_events / (own_.swarm.range.count * spec.particles);
    const double longest = std::min(affordable, sweeps_in_proportion(spec));
    // To be spared a withheld result is worth more than to know the slow tau_int.
    const double longest_to_settle =
        spec.burn_in
            ? longest
            : std::min(affordable, std::max(8192.0, 128 * spec.sweeps.value_or(kInfinity)));
    PilotFindings found{observables_of(spec, plan_legs(spec, tuning, 1))};
    EquilibriumJudge judge(spec);
    for (double interval = first_interval(spec);; interval *= 4) {
      const double length = interval * static_cast<double>(samples_of_round(spec));
      choice_.report(std::min(1.0, length / longest));
      note_taus(own_.round(spec, plan_legs(spec, tuning, interval), cores()), interval, length,
                found);
      bool has_settled = true;
      found.settled_after = 0;
      for (const auto& [name, settling] : own_.settling) {
        has_settled = has_settled && settling.has_settled();
        found.settled_after = std::max(found.settled_after, settling.sweeps());
      }
      found.resolved = found.resolved && has_settled;
      if (found.resolved || 4 * length > longest) {
        found.unsettled = spec.burn_in ? "" : judge.doubt_about(own_, tuning, cores());
        if ((has_settled && found.unsettled.empty()) || 4 * length > longest_to_settle) break;
      }
      if (spec.flows() && own_.last_round_sweeps > 0)
        tuning.collision_rate *= own_.last_round_sweeps / length;
    }
    found.other_phase_lasts = judge.sweeps_of_other_phase();
    found.target_cost = own_.target_cost;
    return found;
  }

 private:
  // Pilots that run side by side share the cores, since fuller packs are more efficient than more
  // threads.
  [[nodiscard]] EngineChoice cores() const {
    EngineChoice share = choice_;
    share.threads = std::max(1, choice_.threads / std::max(1, running_ - Activity::paused));
    return share;
  }

  // Returns the flow time that they took, in all replicas.
  double take_steps(const Params& params, std::uint32_t steps) {
    const std::uint32_t between_stops =
        params.tiling.is_on() ? 4 * std::max(params.particles, 8192U) : 32768;
    own_.swarm.reset_counts();
    const auto engine = cores().make(params, {}, own_.swarm);
    double ticks = 1;
    for (std::uint32_t done = 0; done < steps; done += between_stops) {
      choice_.activity->check_in();
      const std::uint32_t now = std::min(between_stops, steps - done);
      engine->step(now);
      engine->download();
      for (const ChainRecord& chain : own_.swarm.chains)
        ticks += static_cast<double>(ticks_of_steps(params, now, chain));
    }
    return ticks / kTicksPerTime;
  }

  static inline std::atomic<int> running_ = 0;
  EngineChoice choice_;
  Walk own_;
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
  const PilotFindings found =
      spec.burn_in && spec.interval
          ? PilotFindings{}
          : Pilot(spec, choice, starts).measure_times(spec, tuning, most_events);
  const Times times = choose_times(spec, found);
  if (!spec.burn_in) {
    Spec timed = tuned(spec, tuning);
    timed.burn_in = times.burn_in;
    tuning = calibrate(timed, choice, starts);
  }
  Plan plan = plan_legs(spec, tuning, times.interval, times.burn_in);
  plan.pilot_tau = found.slow_tau();
  plan.pilot_cost = found.target_cost;
  plan.pilot_resolved = found.resolved || spec.burn_in;
  plan.chose_burn_in = !spec.burn_in;
  plan.unsettled = found.unsettled;
  plan.least_sweeps = times.least_sweeps;
  plan.interval_given = spec.interval.has_value();
  if (spec.trajectory > 0) plan.frame_stride = whole_ticks(times.between_frames / times.interval);
  return plan;
}

}  // namespace chainswarm
