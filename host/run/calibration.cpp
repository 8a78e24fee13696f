#include "host/run/calibration.hpp"

#include <cmath>
#include <numbers>

#include "host/model/limits.hpp"
#include "host/model/tiles.hpp"
#include "host/run/box_search.hpp"
#include "host/run/choices.hpp"
#include "host/run/starts.hpp"

namespace chainswarm {
namespace {

// Returns the flow time that they took, in all replicas.
double take_pilot_steps(const Params& params, std::uint32_t steps, Swarm& swarm,
                        const PilotCores& cores) {
  const std::uint32_t between_stops =
      params.tiling.is_on() ? 4 * std::max(params.particles, 8192U) : 32768;
  swarm.reset_counts(params);
  const EngineChoice choice = cores.share();
  const auto engine = choice.make(params, {}, swarm);
  double ticks = 1;
  for (std::uint32_t done = 0; done < steps; done += between_stops) {
    choice.activity->check_in();
    const std::uint32_t now = std::min(between_stops, steps - done);
    engine->step(now);
    engine->download();
    for (const ChainRecord& chain : swarm.chains)
      ticks += static_cast<double>(ticks_of_steps(params, now, chain));
  }
  return ticks / kTicksPerTime;
}

// Steps are tuned for about 30% acceptance, where they decorrelate well.
Tuning tuned_steps(const Spec& spec, const Tuning& of_box, Swarm swarm, const PilotCores& cores) {
  const auto sides = spec.sides();
  double shift = std::min(0.3, 0.1 * sides[0]);
  double angle = 0.3;
  const auto adjust = [&](double& size, double largest, float turn_share) {
    Tuning trial = of_box;
    trial.max_shift = shift;
    trial.max_angle = angle;
    Params params = params_of(spec, trial, Stage::kPilot);
    params.move = kMetropolisId;
    params.swaps = {};
    params.metropolis.turn_share = turn_share;
    take_pilot_steps(params, std::clamp(8 * spec.particles, 2048U, 65536U), swarm, cores);
    const double acceptance = swarm.total(&ChainRecord::proposals).acceptance();
    size = std::clamp(size * std::clamp(acceptance / 0.3, 0.5, 2.0), 1e-3, largest);
  };
  for (int round = 0; round < 16; ++round) {
    adjust(shift, 0.45 * side_that_lasts(spec), 0);
    if (spec.has_angle()) adjust(angle, std::numbers::pi, 1);
  }
  return {0, two_digits(shift), angle > 3 ? std::numbers::pi : two_digits(angle)};
}

}  // namespace

EngineChoice pilot_engine(const Spec& spec, const EngineChoice& choice) {
  return choice.id == EngineId::kCuda && !fits_one_chain(spec) ? choice : choice.on_cores();
}

std::uint32_t pilot_replicas(const Spec& spec) {
  return spec.site_count() > 512 ? std::clamp(65536 / spec.particles, 1U, 16U) : 32;
}

Swarm starts_of_pilot(const Spec& spec, std::uint32_t replicas, const Key& key,
                      const EngineChoice& choice) {
  Params params = params_of(spec);
  params.key = key;
  Swarm starts(params, {}, {0, replicas}, 0);
  generate_starts(spec, params, starts, choice);
  return starts;
}

EngineChoice PilotCores::share() const {
  EngineChoice share = choice_;
  share.threads = std::max(1, choice_.threads / std::max(1, running_ - Activity::paused));
  return share;
}

// A large system knows its rate well at every moment, and so would follow the slightest drift.
RateWatch::RateWatch(const Spec& spec, const Tuning& tuning, Swarm starts)
    : params_(params_of(spec, tuning, Stage::kPilot)),
      longest_sweeps_(fits_one_chain(spec) ? kInfinity : 100),
      swarm_(std::move(starts)) {}

double RateWatch::rate_within(double most_sweeps, const PilotCores& cores) {
  constexpr double kMostEvents = 6e7;
  const double replicas = swarm_.range.count;
  std::uint32_t steps = std::max(2048U, 16 * params_.particles);
  if (stretches_.empty()) take_pilot_steps(params_, steps, swarm_, cores);
  Stretch last{0, 0};
  for (std::size_t index = 0, settled = 0;; ++index, steps *= 2) {
    if (index == stretches_.size()) {
      const double time = take_pilot_steps(params_, steps, swarm_, cores);
      const double collisions =
          std::max(1.0, static_cast<double>(swarm_.total(&ChainRecord::events) -
                                            swarm_.total(&ChainRecord::proposals).made));
      stretches_.push_back(
          {collisions / time, last.end_sweeps + collisions / replicas / params_.particles});
    }
    settled = std::abs(last.rate / stretches_[index].rate - 1) < 0.015 ? settled + 1 : 0;
    last = stretches_[index];
    if (settled == 2 || last.end_sweeps > std::min(most_sweeps, longest_sweeps_) ||
        2.0 * steps * replicas > kMostEvents)
      return last.rate;
  }
}

Calibration::Calibration(const Spec& spec, const PilotCores& cores)
    : cores_(cores), steps_{0, spec.max_shift, spec.max_angle} {
  const bool needs_shift = spec.takes("max_shift") && !spec.max_shift;
  const bool needs_angle = spec.takes("max_angle") && !spec.max_angle;
  if (!spec.flows() && !needs_shift && !needs_angle && !spec.pressure) return;
  // Rates and acceptances are averages over the particles, and so many give them to half a percent.
  constexpr std::uint32_t kEnoughParticles = 4096;
  Swarm starts = starts_of_pilot(
      spec,
      std::clamp(kEnoughParticles / spec.particles, spec.pressure ? 4U : 1U, pilot_replicas(spec)),
      key_of(config_of(spec), Stage::kPilot), cores.share());
  if (spec.pressure) {
    const Tuning found = find_typical_box(spec, starts, cores.share());
    steps_.typical_density = found.typical_density;
    steps_.box_step = found.box_step;
  }
  if (needs_shift || needs_angle) {
    const Tuning found = tuned_steps(spec, steps_, starts, cores);
    if (needs_shift) steps_.max_shift = found.max_shift;
    if (needs_angle) steps_.max_angle = found.max_angle;
  }
  if (spec.flows()) watch_.emplace(spec, steps_, std::move(starts));
}

Tuning Calibration::after(double burn_in) {
  Tuning tuning = steps_;
  if (watch_)
    tuning.collision_rate = watch_->rate_within(std::min(1.5 * burn_in, 300 + burn_in / 2), cores_);
  return tuning;
}

Tuning calibrate(const Spec& spec, const EngineChoice& choice) {
  const PilotCores cores(spec, choice);
  return Calibration(spec, cores).after(spec.burn_in.value_or(0));
}

}  // namespace chainswarm
