// A case's run on the flow's clock: sweeps become legs of fixed time, once, before production.
#pragma once

#include "host/plan/spec.hpp"
#include "kernels/engine.hpp"

namespace chainswarm {

// What calibration and the pilot run fix before production. Nothing here changes afterwards.
struct Plan {
  double collision_rate = 0;  // in one replica, per unit of flow time
  std::uint64_t leg_ticks = 0;
  std::uint64_t legs_per_sample = 1;
  std::uint64_t burn_leg_ticks = 0;
  std::uint64_t burn_legs = 0;
  int virial_shift = 0;
  std::uint32_t pair_stride = 1;
  double pilot_tau = 0;  // of the slow observable, in sweeps; 0 without a pilot
  bool pilot_resolved = true;

  bool operator==(const Plan&) const = default;
};

// Events, with proposals, per tick of the clock.
double events_per_tick(const Spec& spec, double collision_rate);

// Cuts the interval and the burn-in, which the case must have, into legs.
Plan plan_legs(const Spec& spec, double collision_rate);

// The production length: as given, or what target_error is expected to take.
double forecast_sweeps(const Spec& spec, const Plan& plan);

std::uint64_t whole_ticks(double ticks);

// Makes one call to the engine for the production legs after `legs_done`. Returns how many it ran.
std::uint32_t produce(Engine& engine, const Plan& plan, std::uint64_t legs_done,
                      std::uint64_t most_legs);

}  // namespace chainswarm
