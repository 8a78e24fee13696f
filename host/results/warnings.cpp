#include "host/results/warnings.hpp"

#include "host/base/errors.hpp"

namespace chainswarm {
namespace {

// Standard errors. A run makes about a hundred such comparisons, and few sound runs should warn.
constexpr double kSignificant = 5;

double rounded_up(double value) {
  const double place = std::pow(10, std::floor(std::log10(value)) - 1);
  return std::ceil(value / place) * place;
}

class Warnings {
 public:
  Warnings(const CaseState& state, const Summary& summary) : state_(state), summary_(summary) {}

  std::vector<std::string> list() {
    about_the_chains();
    if (summary_.results.empty()) return texts_;
    about_length();
    about_equilibrium();
    about_interval();
    return texts_;
  }

 private:
  template <class... Args>
  void warn(fmt::format_string<Args...> format, Args&&... args) {
    texts_.push_back(fmt::format(format, std::forward<Args>(args)...));
  }

  // The observables that meet a condition, as a list in words. The pressure only repeats Z.
  template <class Condition>
  [[nodiscard]] std::string those(Condition condition) const {
    std::vector<std::string> names;
    for (const Result& result : summary_.results) {
      if (!result.observable.per_volume && condition(result))
        names.push_back(result.observable.name);
    }
    return fmt::format("{}", fmt::join(names, ", "));
  }

  void about_the_chains() {
    const Spec& spec = state_.spec;
    if (!state_.finished) warn("This case is not finished. `chainswarm resume` carries it on.");
    if (spec.flows() && std::isinf(spec.refresh)) {
      warn(
          "refresh = inf can be biased: a chain never enters or leaves an orbit on which it meets "
          "nothing, which raises the collision rate and the pressure under rotation. refresh = 10 "
          "removes the bias at no measurable cost.");
    }
    if (summary_.woken_replicas > 0) {
      warn(
          "{} replicas fell idle on such an orbit, and were refreshed after a full turn. Give a "
          "finite refresh.",
          summary_.woken_replicas);
    }
    if (summary_.idle_replicas > 0) {
      warn(
          "{} replicas were idle: they had no event in production. Lower refresh, or raise sweeps.",
          summary_.idle_replicas);
    }
    if (summary_.stalls > 0) {
      warn(
          "{} collision loops stalled the clock and were broken by a refreshment. If there are "
          "many, use the direct kernel or a lower density.",
          summary_.stalls);
    }
    if (spec.start_frames && spec.start_frames->size() <
                                 std::size_t{state_.replicas} * spec.sites() * spec.dimensions()) {
      warn(
          "Replicas share their starts, so the errors hold only if burn_in outlasts the slowest "
          "mode. Check the approach to equilibrium, or give one frame for each replica.");
    }
    if (state_.plan && !state_.plan->pilot_resolved) {
      warn(
          "The pilot run ended before the slowest observable had decorrelated, so burn_in = {:g} "
          "is a guess. Give a longer one and compare.",
          state_.plan->burn_in);
    }
  }

  void about_length() {
    double needed = 0;
    const std::string unresolved = those([&](const Result& result) {
      needed = std::max(needed, result.estimate.samples_needed);
      return !result.estimate.tau && result.estimate.variance > 0;
    });
    if (!unresolved.empty()) {
      warn(
          "tau_int is unresolved for {}: the run is too short. Extend it with `resume --sweeps "
          "{:g}` or more.",
          unresolved, rounded_up(needed * state_.plan->interval));
    }
    const std::string constant =
        those([](const Result& result) { return result.estimate.variance == 0; });
    if (!constant.empty())
      warn("{} never varied, so tau_int is undefined. Raise sweeps or replicas.", constant);

    const std::string rough = those([](const Result& result) {
      return result.estimate.tau && result.estimate.tau->error > 0.2 * result.estimate.tau->value;
    });
    if (!rough.empty()) {
      warn("The run is too short to know tau_int of {} to 20%. Raise sweeps or replicas.", rough);
    }
    const std::string unmixed =
        those([](const Result& result) { return result.estimate.rhat.value_or(1) > 1.05; });
    if (!unmixed.empty()) {
      warn(
          "R-hat is above 1.05 for {}: each replica has seen too little. Raise sweeps to 20 "
          "tau_int or more.",
          unmixed);
    }
    const std::string hidden = those([](const Result& result) {
      const Estimate& found = result.estimate;
      return found.tau && found.tau_from_replicas &&
             found.tau_from_replicas->value - found.tau->value >
                 kSignificant * std::hypot(found.tau_from_replicas->error, found.tau->error);
    });
    if (!hidden.empty()) {
      warn(
          "The replicas' means of {} scatter more than tau_int explains: a slower mode lies beyond "
          "the window. Raise sweeps.",
          hidden);
    }
  }

  void about_equilibrium() {
    const std::string drifting =
        those([](const Result& result) { return result.estimate.drift > kSignificant; });
    if (!drifting.empty()) {
      warn(
          "There is drift after the burn-in in {}, so the means are biased. Raise burn_in to {:g} "
          "or more.",
          drifting, rounded_up(std::max(4 * state_.plan->burn_in, state_.sweeps_done())));
    }
    const std::string asymmetric = those([&](const Result& result) {
      if (result.observable.components() == 1) return false;
      // Mirror symmetry forbids every imaginary part. Some real parts need a quarter turn too.
      const bool needs_square = result.observable.needs_square;
      const bool trusted = result.estimate.tau || result.estimate.tau_from_replicas;
      const auto nonzero = [](const Measured& mean) {
        return std::abs(mean.value) > kSignificant * mean.error;
      };
      return trusted && (nonzero(result.mean[1]) ||
                         (nonzero(result.mean[0]) && (!needs_square || state_.spec.aspect == 1)));
    });
    if (!asymmetric.empty()) {
      warn(
          "The mean of {} is not zero, though symmetry forbids that: the replicas remember their "
          "start, or the scheme is not ergodic. Raise burn_in, or lower refresh.",
          asymmetric);
    }
  }

  // For an exponential decay, sampling at interval d adds (d / tau)^2 / 12 to tau_int.
  void about_interval() {
    double fastest = std::numeric_limits<double>::infinity();
    const std::string coarse = those([&](const Result& result) {
      const auto& tau = result.estimate.tau;
      if (!tau || result.observable.from_events) return false;
      const double excess = 1 / (12 * tau->value * tau->value);
      if (excess < std::max(0.01, tau->error / tau->value)) return false;
      fastest = std::min(fastest, tau->value * summary_.interval);
      return true;
    });
    if (!coarse.empty()) {
      warn(
          "The interval is too coarse for tau_int of {}, which comes out too high. If you need it, "
          "use interval = {:g} or less.",
          coarse, rounded_up(fastest / 5));
    }
  }

  const CaseState& state_;
  const Summary& summary_;
  std::vector<std::string> texts_;
};

}  // namespace

std::vector<std::string> warnings_of(const CaseState& state, const Summary& summary) {
  return Warnings(state, summary).list();
}

}  // namespace chainswarm
