#include "host/results/unsupported.hpp"

#include <fmt/format.h>

#include "host/model/slab.hpp"
#include "host/model/tethers.hpp"

namespace chainswarm {
namespace {

bool has_no_slab(const Spec& spec, const Result& slab_order) {
  return slab_order.mean[0].value < 0.4 * order_of_fresh_slab(spec);
}

// A few heavy weights carry the mean, and its error knows nothing of those that were not met.
std::string doubt_about_insertions(const Result& result, std::uint64_t samples) {
  constexpr double kLargestError = 0.1;
  constexpr const char* kRemedy = "For a dense fluid, use Python's free_energy.";
  if (result.mean[0].value == 0)
    return fmt::format("No insertion succeeded. Raise insertions or sweeps. {}", kRemedy);
  if (!(result.relative(result.error()) < kLargestError))
    return fmt::format("Too few insertions succeeded. Give --target {}. {}", result.observable.name,
                       kRemedy);
  // One sample that had filled its channel would show in the sum of the squares.
  const double squares = result.estimate.variance * static_cast<double>(samples) * result.replicas;
  if (squares > 0.25 * kLargestChannel * kLargestChannel)
    return fmt::format("Some insertions bound too strongly to be counted. {}", kRemedy);
  return "";
}

}  // namespace

std::string why_unsupported(const Spec& spec, const Summary& summary, const Result& result,
                            std::uint64_t samples) {
  if (result.observable.inserted >= 0) return doubt_about_insertions(result, samples);
  if (result.observable.name == "surface_tension" && has_no_slab(spec, summary["slab_order"]))
    return "The slab has dissolved: the fluid is too hot for it, or too thin. Lower temperature.";
  return "";
}

std::string why_tethers_fail(const Spec& spec, const Summary& summary) {
  // Twice what a crystal has as it melts, by Lindemann's rule.
  constexpr double kLargestOffset = 0.35;
  if (spec.tether == 0 ||
      std::sqrt(summary["offset_sq"].mean[0].value) < kLargestOffset * mean_spacing(spec))
    return "";
  return "The crystal has melted, and its particles have left their places. Raise density or "
         "tether.";
}

bool is_target_hopeless(const CaseState& state, const Swarm& swarm) {
  constexpr double kMostTrialsInVain = 1e8;
  const Spec& spec = state.spec;
  if (spec.target == nullptr || !state.plan) return false;
  for (const Observable& observable : observables_of(spec, *state.plan)) {
    const bool is_inserted = observable.inserted >= 0 && observable.name == spec.target->name;
    if (!is_inserted && observable.name != "slab_order") continue;
    const Result result =
        result_of(observable, swarm, *state.plan, state.samples()).value_or(Result{});
    if (!is_inserted) return spec.target->name == "surface_tension" && has_no_slab(spec, result);
    return !doubt_about_insertions(result, state.samples()).empty() &&
           static_cast<double>(state.samples()) * result.replicas * spec.insertions >
               kMostTrialsInVain &&
           !(result.relative(result.error()) < 0.5);
  }
  return false;
}

}  // namespace chainswarm
