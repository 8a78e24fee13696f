#include "host/plan/pilot.hpp"

#include <fmt/format.h>

#include <cmath>
#include <map>
#include <numbers>

#include "host/analysis/estimator.hpp"
#include "host/input/text.hpp"
#include "host/plan/starts.hpp"
#include "host/run/stop.hpp"
#include "kernels/engine.hpp"

namespace chainswarm {
namespace {

// Chosen values are short enough to be typed again.
double two_digits(double value) { return parse_real(fmt::format("{:.1e}", value)).value_or(value); }

class Pilot {
 public:
  Pilot(const Spec& spec, int threads)
      : threads_(threads), ensemble_(params_of(spec), {}, {0, spec.sites() > 512 ? 16U : 32U}, 0) {
    generate_starts(spec, params_of(spec, 0, Stage::kPilot), ensemble_, threads);
  }

  // Steps are tuned for about 30% acceptance, where they decorrelate well.
  void tune_steps(Spec& spec) {
    const bool shifts = !spec.max_shift && scope_if_excluded(spec, "max_shift").empty();
    const bool turns = !spec.max_angle && scope_if_excluded(spec, "max_angle").empty();
    if (!shifts && !turns) return;
    Spec trial = spec;
    trial.scheme = "metropolis";
    const auto sides = spec.sides();
    double shift = std::min(0.3, 0.1 * sides[0]);
    double angle = 0.3;
    const auto adjust = [&](double& size, double largest, float turn_share) {
      trial.max_shift = shift;
      trial.max_angle = angle;
      Params params = params_of(trial, 0, Stage::kPilot);
      params.turn_share = turn_share;
      take_steps(params, std::max(2048U, 8 * spec.particles));
      const double acceptance = count(&ChainRecord::accepted) / count(&ChainRecord::proposals);
      size = std::clamp(size * std::clamp(acceptance / 0.3, 0.5, 2.0), 1e-3, largest);
    };
    for (int round = 0; round < 16; ++round) {
      adjust(shift, 0.45 * std::min(sides[0], sides[1]), 0);
      if (spec.shape == "dimers") adjust(angle, std::numbers::pi, 1);
    }
    if (shifts) spec.max_shift = two_digits(shift);
    if (turns) spec.max_angle = angle > 3 ? std::numbers::pi : two_digits(angle);
  }

  double collision_rate(const Spec& spec) {
    const Params params = params_of(spec, 0, Stage::kPilot);
    const std::uint32_t steps = std::max(8192U, 32 * spec.particles);
    take_steps(params, steps);
    take_steps(params, steps);
    double ticks = 0;
    for (const ChainRecord& chain : ensemble_.chains) {
      ticks += static_cast<double>(kEndlessLeg.ticks - value_of(chain.until_leg_end));
    }
    const double collisions = count(&ChainRecord::events) - count(&ChainRecord::proposals);
    return std::max(collisions, 1.0) / std::max(ticks, 1.0) * kTicksPerTime;
  }

  // Runs rounds, each four times as long as the one before, until the slow observables are
  // resolved.
  void choose_times(Spec& spec, double rate, double most_events, Plan& notes) {
    const std::uint64_t samples = spec.sites() > 512 ? 128 : 256;
    const double longest = std::min(most_events / (ensemble_.range.count * spec.particles),
                                    spec.sweeps ? std::max(4096.0, 64 * *spec.sweeps) : 1e18);
    std::map<std::string, double> taus;  // in sweeps
    double interval = spec.sites() > 512 ? 2 : 0.25;
    double slowest = 0;
    for (;; interval *= 4) {
      const double length = interval * static_cast<double>(samples);
      slowest = 0;
      notes.pilot_resolved = true;
      for (const auto& [name, found] : round(spec, rate, interval, samples)) {
        // An interval longer than tau_int would make it look like half an interval.
        if (found.tau && (found.tau->value > 2 || !taus.contains(name)))
          taus[name] = found.tau->value * interval;
        // These two are the slowest by far, but random starts already have their symmetry.
        if (name == "p" || name == "rho_k" || found.variance == 0) continue;
        notes.pilot_resolved = notes.pilot_resolved && found.tau && 12 * taus[name] < length;
        slowest = std::max(slowest, found.tau ? taus[name] : length / 4);
      }
      if (notes.pilot_resolved || 4 * length > longest) break;
    }

    const std::string slow = slow_observable(spec);
    notes.pilot_tau = taus.contains(slow) ? taus[slow] : slowest;
    double fastest = notes.pilot_tau;
    for (const auto& [name, tau] : taus) {
      const bool of_monomers = spec.shape == "dimers" && name.find("psi6") != std::string::npos;
      if (!of_monomers && name != "energy") fastest = std::min(fastest, tau);
    }
    // Sampling at tau/4 adds 0.5% to tau_int, and at tau/8 a quarter of that.
    const double share = !spec.sweeps && spec.target_error < 0.01 ? 0.125 : 0.25;
    double chosen = std::max(share * fastest, 1.0 / spec.particles);
    if (spec.sweeps) chosen = std::min(chosen, *spec.sweeps / 16);
    if (!spec.interval) spec.interval = std::max(1e-3, two_digits(chosen));
    // Density waves, which no observable here follows, need some time too.
    if (!spec.burn_in)
      spec.burn_in = two_digits(std::max(10 * slowest, 100.0 + spec.particles / 4.0));
  }

 private:
  void take_steps(const Params& params, std::uint32_t steps) {
    throw_if_stopped();
    ensemble_.reset_counts();
    make_cpu_engine(params, {}, ensemble_, {threads_, "", Search::kAuto})->step(steps);
  }

  [[nodiscard]] double count(Counter<float> ChainRecord::* counter) const {
    return static_cast<double>(ensemble_.total(counter));
  }

  std::map<std::string, Estimate> round(Spec spec, double rate, double interval,
                                        std::uint64_t samples) {
    spec.interval = interval;
    Plan plan = plan_legs(spec, rate);
    plan.pair_stride = ~0U;
    const Params params = params_of(spec, rate, Stage::kPilot);
    const Measures measures = measures_of(spec, plan);
    Ensemble sampled(params, measures, ensemble_.range, 0);
    sampled.positions = ensemble_.positions;
    sampled.chains = ensemble_.chains;
    sampled.reset_counts();
    const auto engine = make_cpu_engine(params, measures, sampled, {threads_, "", Search::kAuto});
    for (std::uint64_t legs = 0; legs < samples * plan.legs_per_sample;) {
      throw_if_stopped();
      legs += produce(*engine, plan, legs,
                      std::min<std::uint64_t>(64, samples * plan.legs_per_sample - legs));
    }
    ensemble_.positions = sampled.positions;
    ensemble_.chains = sampled.chains;

    std::map<std::string, Estimate> estimates;
    for (const Observable& observable : observables_of(spec, plan)) {
      if (observable.from_events) continue;
      estimates[observable.name] =
          estimate(sampled, samples, observable.channel, observable.components);
    }
    return estimates;
  }

  int threads_;
  Ensemble ensemble_;
};

}  // namespace

// Each stage begins afresh, so that giving a chosen value back as a key repeats the run exactly.
double calibrate(Spec& spec, int threads) {
  if (!spec.flows() || spec.scheme == "ecmc-met") Pilot(spec, threads).tune_steps(spec);
  return spec.flows() ? Pilot(spec, threads).collision_rate(spec) : 0;
}

Plan make_plan(Spec& spec, int threads, double most_events) {
  const double rate = calibrate(spec, threads);
  Plan notes;
  const bool burn_in_given = spec.burn_in.has_value();
  if (!spec.burn_in || !spec.interval)
    Pilot(spec, threads).choose_times(spec, rate, most_events, notes);
  Plan plan = plan_legs(spec, rate);
  plan.pilot_tau = notes.pilot_tau;
  plan.pilot_resolved = notes.pilot_resolved || burn_in_given;
  return plan;
}

}  // namespace chainswarm
