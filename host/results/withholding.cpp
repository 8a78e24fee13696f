#include "host/results/withholding.hpp"

#include "host/base/errors.hpp"
#include "host/results/annealed.hpp"
#include "host/results/astray.hpp"
#include "host/results/unsupported.hpp"

namespace chainswarm {

bool must_settle(const Spec& spec, const Observable& observable) {
  return observable.is_thermodynamic ||
         (spec.target != nullptr && observable.name == spec.target->name);
}

std::vector<std::string> unsteady_observables(const Spec& spec, const Summary& summary) {
  constexpr double kClearDrift = 4.5;  // standard errors, in the worst of some twenty comparisons
  std::vector<std::string> names;
  for (const Result& result : summary.results) {
    if (must_settle(spec, result.observable) && result.estimate.drift > kClearDrift)
      names.push_back(result.observable.name);
  }
  return names;
}

// R-hat is about 1 + tau_int / length. The noise of Z's samples dilutes its slow part.
bool is_too_short_to_judge(const Summary& summary) {
  return std::ranges::any_of(summary.results, [](const Result& result) {
    return result.observable.is_thermodynamic &&
           result.estimate.rhat.value_or(1) > (result.observable.from_events ? 1.05 : 1.1);
  });
}

bool drifts(const Estimate& found) { return found.drift > 5; }

bool is_withheld_alone(const CaseState& state, const Result& result) {
  return state.plan && state.plan->chose_burn_in && drifts(result.estimate);
}

bool withholds_a_mean(const Json& summary) {
  return summary.contains("withheld") ||
         std::ranges::any_of(summary["observables"], [](const Json& found) {
           return found.contains("drifts") || found.contains("withheld");
         });
}

std::string why_withheld(const Estimate& found) {
  if (!drifts(found)) return "";
  return fmt::format(
      "There is drift: the first {:g} samples or more differ from the rest. Cut off the burn-in.",
      found.drift_samples);
}

std::string why_withheld(const CaseState& state, const Summary& summary) {
  if (state.spec.anneals()) return why_stages_are_withheld(state, summary.stages);
  if (!state.plan || summary.results.empty()) return "";
  const Plan& plan = *state.plan;
  const Spec& spec = state.spec;
  // Z is about the radius over the gap, and positions are good to 1e-6 of a radius.
  if (std::ranges::any_of(summary.results, [](const Result& result) {
        return result.observable.from_events && !result.observable.per_volume &&
               result.mean[0].value > 1e6;
      }))
    return "The system is jammed: its particles touch and cannot move. Lower density, or give a "
           "start with some room.";
  if (const std::string cause = why_tethers_fail(spec, summary); !cause.empty()) return cause;
  if (!plan.unsettled.empty()) return plan.unsettled;
  if (!plan.chose_burn_in && !state.stopped_astray()) return "";
  if (const std::string parting = parting_of(state, summary); !parting.empty())
    return fmt::format("The replicas have parted ways: {}. {}", parting, remedy_for_slowness(spec));
  if (state.stopped_astray()) {
    return fmt::format(
        "The time left kept growing, as the slow observables would not decorrelate{}. {}",
        spec.target != nullptr ? ", or the target's mean is too near 0 for a relative error" : "",
        remedy_for_slowness(spec));
  }
  const std::vector<std::string> unsteady = unsteady_observables(spec, summary);
  if (unsteady.empty()) return "";
  return fmt::format(
      "There is still drift in {} after a burn-in of {:g} sweeps. For a saved run, `resume "
      "--discard` counts these samples as burn-in too. Or give a longer burn_in.",
      fmt::join(unsteady, ", "), plan.burn_in);
}

}  // namespace chainswarm
