#include "host/run/precision.hpp"

#include "host/results/summary.hpp"
#include "host/results/unsupported.hpp"

namespace chainswarm {
namespace {

double samples_for_tau(const CaseState& state, const Swarm& swarm) {
  // The longest window is 7 blocks of the last level. A run this long will never resolve.
  if (state.samples() >= std::uint64_t{64} << kLevels) return 0;
  const std::vector<Observable> observables =
      observables_of(state.spec, state.plan.value_or(Plan{}));
  double needed = 0;
  for (const Observable& observable : observables) {
    if (!observable.sets_interval || observable.from_events) continue;
    const Estimate found = estimate(sums_of(swarm, state.samples()), observable.channel,
                                    observable.components(), observable.is_modulus);
    // Chains of 25 tau keep R-hat near 1, and let the window show slower tails.
    needed = std::max(needed, found.tau ? 25 * found.tau->value : found.samples_needed);
    if (found.tau && observable.channel == 0) {
      needed = std::max(
          needed, static_cast<double>(state.samples()) *
                      std::pow(found.tau->error / found.tau->value / state.spec.target_error, 2));
    }
  }
  return needed;
}

// The error that is printed comes from the replicas' scatter, and is noisy. To stop at its first
// dip would make it too small, so the steadier one that tau_int implies must be there as well.
double samples_for_mean(const CaseState& state, const Result& result) {
  const auto samples = static_cast<double>(state.samples());
  const Estimate& found = result.estimate;
  if (!found.tau && result.replicas < 16) return std::max(found.samples_needed, 2 * samples);
  const double implied =
      found.tau ? result.observable.scale *
                      std::sqrt(2 * found.tau->value * found.variance /
                                (result.observable.components() * samples * result.replicas))
                : 0;
  const double error = result.relative(std::max(result.error(), implied));
  // It may be exactly 0 so far, as a rare event's is.
  return std::isfinite(error) ? samples * std::pow(error / state.spec.target_error, 2)
                              : 2 * samples;
}

}  // namespace

double samples_needed(const CaseState& state, const Swarm& swarm) {
  if (is_target_hopeless(state, swarm)) return 0;
  const Plan plan = state.plan.value_or(Plan{});
  const double least = plan.least_sweeps / plan.interval;
  for (const Observable& observable : observables_of(state.spec, plan)) {
    if (state.spec.target == nullptr || observable.name != state.spec.target->name) continue;
    if (const auto result = result_of(observable, swarm, plan, state.samples()))
      return std::max(least, samples_for_mean(state, *result));
  }
  return std::max(least, samples_for_tau(state, swarm));
}

}  // namespace chainswarm
