#include "host/model/plan.hpp"

#include <algorithm>
#include <cmath>

#include "host/model/pressure.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {

// A stop is noticed between legs, so one leg of all replicas must take well under a second.
static double most_events_per_leg(const Spec& spec) {
  if (is_tiled(spec)) {
    // A leg is a round, and a short one would be mostly cutting.
    const double in_all =
        spec.soft() || spec.has_angle() || spec.dimensions() == 3 ? 0x1p22 : 0x1p24;
    const double sweeps =
        in_all / (1 + 2 * spec.swaps) / spec.replicas.value_or(1) / spec.particles;
    return std::clamp<double>(std::floor(sweeps), 4, 2 * kSweepsPerRound) * spec.particles;
  }
  double events = spec.soft() ? 1e6 : 4e6;
  if (spec.engine == EngineId::kReference) events = 1e7 / spec.site_count();
  return std::clamp(std::floor(events / (1 + 2 * spec.swaps) / spec.replicas.value_or(kGroups)),
                    32.0, 8192.0);
}

std::uint64_t whole_ticks(double ticks) {
  return std::max<std::uint64_t>(1, std::llround(std::min(ticks, 0x1p62)));
}

double events_per_tick(const Spec& spec, double collision_rate) {
  const double with_box_moves = spec.pressure ? 1 + 1 / kSweepsBetweenBoxMoves : 1;
  if (!spec.flows()) return with_box_moves;
  return with_box_moves * (spec.move().turn_share > 0 ? 2 : 1) * collision_rate / kTicksPerTime;
}

Plan plan_legs(const Spec& spec, const Tuning& tuning, double interval, double burn_in) {
  Plan plan{tuning, interval, burn_in};
  const double rate = events_per_tick(spec, tuning.collision_rate);

  const double events = interval * spec.particles;
  plan.legs_per_sample = static_cast<std::uint64_t>(std::ceil(events / most_events_per_leg(spec)));
  plan.leg_ticks = whole_ticks(events / rate / static_cast<double>(plan.legs_per_sample));

  // A multiple of 256 legs, so that the trace can be taken at squares of sixteenths.
  const double burn_events = burn_in * spec.particles;
  plan.burn_legs =
      256 * static_cast<std::uint64_t>(std::ceil(burn_events / (256 * most_events_per_leg(spec))));
  if (plan.burn_legs > 0) {
    plan.burn_leg_ticks = whole_ticks(burn_events / rate / static_cast<double>(plan.burn_legs));
  }

  // A typical sample of the virial is then about 2^18, far from both rounding and the clamp.
  plan.virial_shift = std::max(0, std::ilogb(events) - 1);
  const double pairs = 0.5 * spec.site_count() * spec.site_count();
  plan.pair_stride =
      static_cast<std::uint32_t>(std::clamp(std::ceil(4 * pairs / events), 1.0, 32.0));
  // The monomers' psi6 and the spheres' Q6 cost as much as a sweep or more, and are not what most
  // runs are for.
  if ((spec.takes("voronoi") || spec.takes("q6")) && spec.replicas &&
      (spec.target == nullptr || !spec.target->by_bonds)) {
    plan.bond_replicas =
        std::max({16U, spec.series,
                  static_cast<std::uint32_t>(*spec.replicas * std::min(1.0, interval / 32))});
  }
  return plan;
}

double forecast_sweeps(const Spec& spec, const Plan& plan, std::uint32_t replicas) {
  // Annealing takes some three stages for each particle.
  const double stages =
      plan.rungs.empty() ? 3.0 * spec.particles : static_cast<double>(plan.rungs.size());
  if (spec.sweeps) return *spec.sweeps * (spec.anneals() ? stages : 1);
  if (spec.target != nullptr)
    return std::max({plan.pilot_cost / (spec.target_error * spec.target_error) / replicas,
                     64 * plan.interval, plan.least_sweeps});
  // Sokal's error for a window of 8 tau.
  const double in_all = 32 * plan.pilot_tau / (spec.target_error * spec.target_error);
  return std::max({in_all / replicas, 25 * plan.pilot_tau, 64 * plan.interval, plan.least_sweeps});
}

std::uint32_t produce(Engine& engine, const Plan& plan, std::uint64_t legs_done,
                      std::uint64_t most_legs) {
  const std::uint64_t to_sample = plan.legs_per_sample - legs_done % plan.legs_per_sample;
  most_legs = std::min<std::uint64_t>(most_legs, ~0U);
  if (most_legs < to_sample) {
    engine.advance({plan.leg_ticks, static_cast<std::uint32_t>(most_legs)});
    return most_legs;
  }
  const std::uint64_t more_samples = std::min<std::uint64_t>(
      (most_legs - to_sample) / plan.legs_per_sample, engine.largest_batch() - 1);
  const auto count = static_cast<std::uint32_t>(to_sample + more_samples * plan.legs_per_sample);
  engine.sample({plan.leg_ticks, count,
                 static_cast<std::uint32_t>(std::min<std::uint64_t>(plan.legs_per_sample, count))},
                legs_done / plan.legs_per_sample);
  return count;
}

}  // namespace chainswarm
