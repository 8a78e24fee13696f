#include "host/run/replica_count.hpp"

#include <bit>

#include "host/model/tiles.hpp"

namespace chainswarm {
namespace {

// For a sweep of every chain, in units of its time on a machine that they just fill. On an emptier
// one each chain gets a wider team, which is up to about three times as fast.
double time_of_sweep(double share_of_machine) {
  return std::max({share_of_machine, std::sqrt(share_of_machine), 1.0 / 3});
}

}  // namespace

std::uint32_t replicas_worth_burning(const CaseState& state, const Plan& plan,
                                     const EngineChoice& choice) {
  constexpr std::uint32_t kFewest = 16;  // whose scatter still checks the error bar
  constexpr double kEventsOfNoAccount = 4e6;
  const Spec& spec = state.spec;
  // Under MPI the ranks would have to confer.
  if (spec.replicas || cluster::place().size > 1) return state.replicas;
  const std::uint32_t most = choice.replicas_for(spec);
  // Only many replicas can show a rare change of phase.
  const bool is_in_doubt = !plan.unsettled.empty() || !plan.pilot_resolved || plan.least_sweeps > 0;
  if (spec.sweeps || !plan.chose_burn_in || is_in_doubt || choice.id == EngineId::kReference)
    return most;

  const double room =
      choice.id == EngineId::kCuda ? choice.capacity() : choice.threads * cpu_paths().front().lanes;
  const auto sweeps_of = [&](std::uint32_t replicas) {
    return plan.burn_in + forecast_sweeps(spec, plan, replicas);
  };
  const auto time_of = [&](std::uint32_t replicas) {
    return sweeps_of(replicas) * time_of_sweep(replicas / room * tile_count(spec));
  };
  std::uint32_t best = most;
  for (std::uint32_t fewer = std::bit_floor(most);
       fewer >= std::max({kFewest, spec.series, spec.trajectory}); fewer /= 2) {
    if (time_of(fewer) < 0.95 * time_of(best)) best = fewer;
  }
  const double saved = (sweeps_of(most) * most - sweeps_of(best) * best) * spec.particles;
  return saved > kEventsOfNoAccount ? best : most;
}

}  // namespace chainswarm
