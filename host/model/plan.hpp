// What was resolved: all that the user left open is chosen, and sweeps become legs of fixed time.
// That is done once, before production.
#pragma once

#include "host/model/spec.hpp"
#include "kernels/engine.hpp"

namespace chainswarm {

// What calibration finds. A step that the user gave is repeated here.
struct Tuning {
  double collision_rate = 0;  // in one replica, per unit of flow time; 0 if not measured
  std::optional<double> max_shift;
  std::optional<double> max_angle;
  // At constant pressure. The engines and the measurements are laid out for that density.
  double typical_density = 0;
  double box_step = 0;

  bool operator==(const Tuning&) const = default;
};

// One stage of annealing.
struct Rung : Tuning {
  double density = 0;
  double epsilon = 0;

  bool operator==(const Rung&) const = default;
};

struct Plan : Tuning {
  double interval = 0;  // in sweeps
  double burn_in = 0;
  std::uint64_t leg_ticks = 0;
  std::uint64_t legs_per_sample = 1;
  std::uint64_t burn_leg_ticks = 0;
  std::uint64_t burn_legs = 0;
  int virial_shift = 0;
  std::uint32_t pair_stride = 1;
  std::uint32_t bond_replicas = ~0U;
  std::uint64_t frame_stride = 0;  // samples between the frames of a trajectory
  double pilot_tau = 0;            // of the slow observable, in sweeps; 0 without a pilot
  double pilot_cost = 0;           // the sweeps of all replicas that give the target an error of 1
  bool pilot_resolved = true;
  bool interval_given = false;  // by the user
  double least_sweeps = 0;      // under target_error; to stop in a quiet spell would be biased
  bool chose_burn_in = false;   // the program did
  std::string unsettled = {};   // why the pilot found that no burn-in within its bounds would do

  // Of annealing, whose legs are its stages. The first `lead_in` only bring soft particles to their
  // density, and are not reported.
  std::vector<Rung> rungs = {};
  std::uint32_t lead_in = 0;

  // At which the burn-in's trace has this point.
  [[nodiscard]] std::uint64_t burn_legs_at(std::uint64_t point) const {
    return burn_legs / 256 * point * point;
  }

  bool operator==(const Plan&) const = default;
};

// With the Metropolis steps that calibration found.
inline Spec tuned(Spec spec, const Tuning& tuning) {
  if (tuning.max_shift) spec.max_shift = tuning.max_shift;
  if (tuning.max_angle) spec.max_angle = tuning.max_angle;
  return spec;
}

// Events per tick of the clock, with proposals and with the turns of box moves.
double events_per_tick(const Spec& spec, double collision_rate);

Plan plan_legs(const Spec& spec, const Tuning& tuning, double interval, double burn_in = 0);

// The production length: as given, or what target_error is expected to take.
double forecast_sweeps(const Spec& spec, const Plan& plan, std::uint32_t replicas);

std::uint64_t whole_ticks(double ticks);

// Makes one call to the engine for the production legs after `legs_done`. Returns how many it ran.
std::uint32_t produce(Engine& engine, const Plan& plan, std::uint64_t legs_done,
                      std::uint64_t most_legs);

}  // namespace chainswarm
