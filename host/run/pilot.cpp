#include "host/run/pilot.hpp"

#include <cmath>
#include <map>

#include "host/model/tiles.hpp"
#include "host/run/annealing_pilot.hpp"
#include "host/run/choices.hpp"
#include "host/run/equilibrium_judge.hpp"
#include "host/run/replica_count.hpp"

namespace chainswarm {
namespace {

// The longest round that a job of fixed length is worth. A small one gets some seconds all the
// same.
double sweeps_in_proportion(const Spec& spec) {
  constexpr double kEventsOfNoAccount = 0x1p18;  // in each replica
  if (!spec.sweeps) return kInfinity;
  return std::max({512.0, std::min(4096.0, kEventsOfNoAccount / spec.particles), 8 * *spec.sweeps});
}

// Of a round of `length` sweeps. A tau_int counts as resolved up to `longest_tau`.
void note_taus(const std::map<std::size_t, Estimate>& estimates, double interval, double length,
               double longest_tau, PilotFindings& found) {
  found.slowest = 0;
  found.resolved = true;
  for (const auto& [index, estimate] : estimates) {
    // An interval longer than tau_int would make it look like half an interval.
    if (estimate.tau && (estimate.tau->value > 2 || !found.taus.contains(index)))
      found.taus[index] = estimate.tau->value * interval;
    if (!found.observables[index].sets_burn_in || estimate.variance == 0) continue;
    found.resolved = found.resolved && estimate.tau && found.taus[index] < longest_tau;
    found.slowest = std::max(found.slowest, estimate.tau ? found.taus[index] : length / 4);
  }
}

// The pilot measures only what its choices need.
Spec as_piloted(Spec spec) {
  spec.replicas = pilot_replicas(spec);
  if (spec.target == nullptr || !spec.target->by_bonds) {
    if (spec.takes("voronoi")) spec.voronoi = false;
    spec.q6 = false;
  }
  if (spec.target == nullptr || spec.target->inserted < 0) spec.insertions = 0;
  return spec;
}

// A large system's least burn-in is long, and often enough. A melting lattice's seldom is.
bool may_give_head_start(const Spec& spec) {
  return !spec.burn_in && spec.site_count() > 512 && fits_one_chain(spec) && !is_tiled(spec) &&
         !spec.starts_as_crystal();
}

class Pilot {
 public:
  Pilot(const CaseState& state, const EngineChoice& choice)
      : state_(state),
        choice_(choice),
        spec_(as_piloted(state.spec)),
        cores_(state.spec, choice),
        calibration_(state.spec, cores_) {}

  // Runs rounds, each about four times as long as the one before, until the slow observables are
  // resolved.
  void measure_times(double most_events) {
    const double affordable = most_events / (pilot_replicas(spec_) * spec_.particles);
    const double longest = std::min(affordable, sweeps_in_proportion(spec_));
    // To be spared a withheld result is worth more than to know the slow tau_int.
    const double longest_to_settle =
        spec_.burn_in
            ? longest
            : std::min(affordable, std::max(8192.0, 128 * spec_.sweeps.value_or(kInfinity)));
    EquilibriumJudge judge(spec_);
    const auto samples = static_cast<double>(samples_of_round(spec_));
    double next = may_give_head_start(spec_) ? begin_with_head_start() : begin_afresh();
    for (;; next *= 4) {
      const bool has_settled = note_settling();
      const bool is_known = found_.resolved && is_watched_long_enough();
      if (is_known || next > longest) {
        found_.unsettled = spec_.burn_in ? "" : judge.doubt_about(own_, tuning_, cores_.share());
        if ((has_settled && found_.unsettled.empty() && is_watched_long_enough()) ||
            next > longest_to_settle)
          break;
      }
      choice_.report(std::min(1.0, next / longest));
      run_round(plan_legs(spec_, tuning_, next / samples), samples_of_round(spec_));
    }
    found_.other_phase_lasts = judge.sweeps_of_other_phase();
  }

  // By what has been found so far.
  void choose(CaseState& state) {
    const Times times = choose_times(state.spec, found_);
    const Tuning tuning = calibration_.after(times.burn_in);
    const auto plan_for = [&](std::uint32_t replicas) {
      Spec sized = state.spec;
      sized.replicas = replicas;
      Plan plan = plan_legs(sized, tuning, times.interval, times.burn_in);
      plan.pilot_tau = found_.slow_tau();
      plan.pilot_cost = found_.target_cost;
      plan.pilot_resolved = found_.resolved || sized.burn_in;
      plan.chose_burn_in = !sized.burn_in;
      plan.unsettled = found_.unsettled;
      plan.least_sweeps = times.least_sweeps;
      plan.interval_given = sized.interval.has_value();
      if (sized.trajectory > 0)
        plan.frame_stride = whole_ticks(times.between_frames / times.interval);
      return plan;
    };
    state.replicas = replicas_worth_burning(state, plan_for(state.replicas), choice_);
    state.plan = plan_for(state.replicas);
  }

  std::optional<HeadStart> take_head_start() { return std::move(head_start_); }

 private:
  // These two run the first rounds, and return the length of the next.
  double begin_afresh() {
    tuning_ = calibration_.after(spec_.burn_in.value_or(0));
    own_.swarm = starts_of_pilot(spec_, pilot_replicas(spec_),
                                 key_of(config_of(spec_), Stage::kPilot), cores_.share());
    // Rounds are laid out in flow time, and a system that condenses soon makes far more events in
    // it.
    if (spec_.flows()) {
      RateWatch watch(spec_, tuning_, std::move(own_.swarm));
      tuning_.collision_rate = watch.rate_within(64, cores_);
      own_.swarm = watch.swarm();
    }
    run_round(plan_legs(spec_, tuning_, first_interval(spec_)), samples_of_round(spec_));
    return 4 * own_.sweeps_run;
  }

  double begin_with_head_start() {
    constexpr std::uint64_t kSamples = 128;
    const double burn_in = least_burn_in(spec_);
    tuning_ = calibration_.after(burn_in);
    Plan plan = plan_legs(spec_, tuning_, burn_in / kSamples, burn_in);
    plan.legs_per_sample = plan.burn_legs / kSamples;
    plan.leg_ticks = plan.burn_leg_ticks;
    own_.swarm = starts_of_pilot(spec_, pilot_replicas(spec_), state_.key, cores_.share());
    HeadStart& head_start = head_start_.emplace(state_.key, plan, own_.swarm);
    own_.round(spec_, plan, kSamples / 4, cores_.share(), &head_start);
    run_round(plan, kSamples - kSamples / 4, &head_start);
    return std::max(1024.0, 2 * burn_in);
  }

  void run_round(const Plan& plan, std::uint64_t samples, HeadStart* head_start = nullptr) {
    const double length = plan.interval * static_cast<double>(samples);
    if (found_.observables.empty()) found_.observables = observables_of(spec_, plan);
    // Of a head start it is enough to know that the burn-in need not be longer.
    const double longest_tau = head_start != nullptr ? plan.burn_in / kTausOfBurnIn : length / 12;
    note_taus(own_.round(spec_, plan, samples, cores_.share(), head_start), plan.interval, length,
              longest_tau, found_);
    found_.target_cost = own_.target_cost;
    if (spec_.flows() && own_.last_round_sweeps > 0)
      tuning_.collision_rate *= own_.last_round_sweeps / length;
  }

  bool note_settling() {
    bool has_settled = true;
    found_.settled_after = 0;
    for (const auto& [name, settling] : own_.settling) {
      has_settled = has_settled && settling.has_settled();
      found_.settled_after = std::max(found_.settled_after, settling.sweeps());
    }
    found_.resolved = found_.resolved && has_settled;
    return has_settled;
  }

  // A large system may change late. If the run itself will last that long, its own test of drift
  // can do the watching.
  bool is_watched_long_enough() {
    constexpr double kLeastSweeps = 1280;
    if (!head_start_ || own_.sweeps_run >= kLeastSweeps) return true;
    CaseState trial = state_;
    choose(trial);
    const Plan plan = trial.plan.value_or(Plan{});
    return plan.burn_in + forecast_sweeps(trial.spec, plan, trial.replicas) >= kLeastSweeps;
  }

  const CaseState& state_;
  const EngineChoice& choice_;
  Spec spec_;
  PilotCores cores_;
  Calibration calibration_;
  Tuning tuning_;  // of the rounds
  Walk own_;
  PilotFindings found_;
  std::optional<HeadStart> head_start_;
};

}  // namespace

std::optional<HeadStart> run_pilot(CaseState& state, const EngineChoice& choice,
                                   double most_events) {
  if (state.spec.anneals()) {
    state.plan = plan_annealing(state.spec, choice.on_cores());
    return std::nullopt;
  }
  Pilot pilot(state, choice);
  if (!state.spec.burn_in || !state.spec.interval) pilot.measure_times(most_events);
  pilot.choose(state);
  return pilot.take_head_start();
}

}  // namespace chainswarm
