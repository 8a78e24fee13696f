#include "host/results/warnings.hpp"

#include "host/model/bodies.hpp"

#include <numbers>

#include "host/base/errors.hpp"
#include "host/model/potentials.hpp"
#include "host/results/astray.hpp"
#include "host/results/unsupported.hpp"
#include "host/results/withholding.hpp"

namespace chainswarm {
namespace {

// Standard errors. A run makes about a hundred such comparisons, and few sound runs should warn.
constexpr double kSignificant = 5;

double rounded_up(double value) {
  const double place = std::pow(10, std::floor(std::log10(value)) - 1);
  return std::ceil(value / place) * place;
}

bool is_rough(const Estimate& found) {
  return found.tau && found.tau->error > 0.2 * found.tau->value;
}
bool is_unmixed(const Estimate& found) { return found.rhat.value_or(1) > 1.05; }
bool has_tail(const Estimate& found) { return found.with_tail.has_value(); }

class Warnings {
 public:
  Warnings(const CaseState& state, const Summary& summary) : state_(state), summary_(summary) {}

  std::vector<std::string> list() {
    if (const std::string cause = why_withheld(state_, summary_); !cause.empty()) {
      warn("The numbers are withheld. {}", cause);
      return texts_;
    }
    about_the_chains();
    if (summary_.results.empty()) return texts_;
    for (const Result& result : summary_.results) {
      const std::string cause = why_unsupported(state_.spec, summary_, result, state_.samples());
      if (!cause.empty()) warn("{} alone is withheld. {}", result.observable.name, cause);
    }
    about_swaps();
    about_separation();
    const bool is_astray = about_going_astray();
    if (!is_astray || state_.plan->chose_burn_in) about_drift();
    if (is_astray) return texts_;
    about_length();
    about_symmetry();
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
    texts_ = spec.start_notes;
    if (const std::string doubt = doubt_about_potential(spec); !doubt.empty())
      texts_.push_back(doubt);
    if (state_.shard.count > 1) {
      warn("This is shard {}/{}: {} of the run's {} replicas. `chainswarm merge` joins the shards.",
           state_.shard.index, state_.shard.count, state_.range().count, state_.replicas);
    }
    if (!state_.finished && !state_.stopped_astray()) warn("This case is not finished.");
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
    if (spec.start_frames && !spec.starts_as_crystal() &&
        spec.start_frames->size() < state_.replicas * spec.geometry_words()) {
      warn(
          "Replicas share their starts, so the errors hold only if burn_in outlasts the slowest "
          "mode. Check the approach to equilibrium, or give one frame for each replica.");
    }
    if (state_.plan && !state_.plan->pilot_resolved) {
      warn(
          "The pilot run ended before the slow observables had decorrelated, so for them burn_in = "
          "{:g} is a guess. See that their means stay under a longer burn_in, or for a saved run "
          "after `resume --discard`.",
          state_.plan->burn_in);
    }
  }

  void about_swaps() {
    const auto swaps = state_.swarm->total(&ChainRecord::swaps);
    if (swaps.made < 100000 || swaps.acceptance() > 1e-4) return;
    warn(
        "Only {} of {:.2g} swaps were accepted, so they cost time and do not help. The sizes "
        "differ "
        "too much for this density: leave swaps out, or use polydispersity.",
        swaps.accepted, static_cast<double>(swaps.made));
  }

  // In a uniform fluid, a sphere round a site holds about as many others as any sphere does, or
  // fewer. A liquid beside its vapour has far more.
  void about_separation() {
    constexpr double kMostExcess = 3;
    const Spec& spec = state_.spec;
    if (!attracts(spec) || !spec.is_bulk() || spec.pressure || spec.asks_for_slab) return;
    const std::vector<PairBin> bins = pair_correlation(state_, 1);
    const double unit_ball = std::numbers::pi * (spec.dimensions() == 3 ? 4.0 / 3 : 1) *
                             spec.site_count() * spec.density / spec.content();
    // The edge is soft, so that the shells of a dense liquid cancel.
    double excess = 0;
    for (const PairBin& bin : bins) {
      const double shell = unit_ball * spec.dimensions() *
                           std::pow(bin.distance, spec.dimensions() - 1) / kPairBinsPerLength;
      excess +=
          (bin.g.value - 1) * shell *
          std::pow(
              std::cos(std::numbers::pi / 2 * std::pow(bin.distance / bins.back().distance, 2)), 2);
    }
    if (!(excess > kMostExcess * spec.sites_per_particle())) return;
    warn(
        "The system has separated into a dense phase and its vapour, or nearly: each site has "
        "{:.2g} "
        "more neighbours than in a uniform fluid. Drops merge and change shape very slowly, so "
        "see that the means stay under a longer burn_in, or for a saved run after `resume "
        "--discard`. They include the interfaces, and are not "
        "those of either phase.",
        excess);
  }

  // A longer run would not help, so this takes the place of advice about the length.
  bool about_going_astray() {
    const std::string parting = parting_of(state_, summary_);
    const std::string unresolved = those(
        [](const Result& result) { return !result.estimate.tau && result.estimate.variance > 0; });
    const std::string unmixed = those([](const Result& result) {
      return result.observable.is_thermodynamic && is_unmixed(result.estimate);
    });
    const std::string remedy = remedy_for_slowness(state_.spec);
    if (!parting.empty()) {
      warn("The replicas have parted ways: {}. The means mix different states. {}", parting,
           remedy);
    } else if (would_freeze(state_.spec) && !unmixed.empty() && !unresolved.empty()) {
      warn("The replicas differ in {}, and tau_int is unresolved for {}. {}", unmixed, unresolved,
           remedy);
    } else {
      if (would_freeze(state_.spec) && state_.spec.leaves_start_open() &&
          !state_.plan->chose_burn_in)
        warn("The fluid may be metastable here, and outlast the burn_in that you gave. {}", remedy);
      return false;
    }
    return true;
  }

  // With many replicas, a mean has a sound error bar whether or not any tau_int is known. But
  // replicas that all age alike agree with each other too.
  void about_ageing() {
    const std::string remembering = those([&](const Result& result) {
      return (must_settle(state_.spec, result.observable) || result.observable.shows_ageing) &&
             !result.estimate.tau && is_unmixed(result.estimate);
    });
    if (remembering.empty() || state_.plan->chose_burn_in) return;
    warn(
        "Nothing shows that the burn_in you gave was long enough: the memory of {} outlasts the "
        "run. See that the means stay under a longer burn_in, or for a saved run after `resume "
        "--discard`.",
        remembering);
  }

  // All these signs have one cause, so the first will do.
  void about_length() {
    if (state_.spec.target != nullptr && state_.range().count >= 16) return about_ageing();
    double needed = 0;
    const std::string unresolved = those([&](const Result& result) {
      needed = std::max(needed, result.estimate.samples_needed);
      return !result.estimate.tau && result.estimate.variance > 0;
    });
    if (!unresolved.empty()) {
      warn(
          "tau_int is unresolved for {}: the run is too short. Extend it to `--sweeps {:g}` or "
          "more.",
          unresolved,
          rounded_up(std::min(needed * state_.plan->interval, 100 * state_.sweeps_done())));
      return;
    }
    // A wall may well be too far away to be touched.
    const std::string constant = those([](const Result& result) {
      return result.estimate.variance == 0 && !result.observable.per_floor &&
             result.observable.inserted < 0;
    });
    if (!constant.empty())
      warn("{} never varied, so tau_int is undefined. Raise sweeps or replicas.", constant);

    const std::string rough = those([&](const Result& result) {
      return is_rough(result.estimate) && result.replicas == state_.range().count;
    });
    if (!rough.empty()) {
      warn("The run is too short to know tau_int of {} to 20%. Raise sweeps or replicas.", rough);
      return;
    }
    const std::string unmixed =
        those([](const Result& result) { return is_unmixed(result.estimate); });
    if (!unmixed.empty()) {
      warn(
          "R-hat is above 1.05 for {}: each replica has seen too little. Raise sweeps to 20 "
          "tau_int or more.",
          unmixed);
      return;
    }
    const std::string hidden =
        those([](const Result& result) { return has_tail(result.estimate); });
    if (!hidden.empty()) {
      warn(
          "A slow tail of {} lies beyond the window, so tau_int may be too low, as its error "
          "allows. Raise sweeps.",
          hidden);
    }
  }

  void about_drift() {
    const std::string drifting =
        those([](const Result& result) { return drifts(result.estimate); });
    if (!drifting.empty()) {
      double lasts = 0;
      for (const Result& result : summary_.results) {
        if (drifts(result.estimate)) lasts = std::max(lasts, result.estimate.drift_samples);
      }
      const double sweeps = lasts * state_.plan->interval;
      warn(
          "There is drift after the burn-in in {}, so the means are {}. For a saved run, "
          "`resume --discard` "
          "counts these samples as burn-in, and samples afresh. {}",
          drifting, state_.plan->chose_burn_in ? "withheld" : "biased",
          4 * sweeps > state_.sweeps_done()
              ? "The drift had not clearly ended, so that may be needed again."
              : fmt::format("For a new run, burn_in = {:g} would do.",
                            rounded_up(state_.plan->burn_in + 4 * sweeps)));
    }
  }

  void about_symmetry() {
    const std::string asymmetric = those([&](const Result& result) {
      const Spec& spec = state_.spec;
      if (result.observable.components() == 1 || spec.starts_as_crystal() || spec.has_walls() ||
          spec.tabulated_field)
        return false;
      // Mirror symmetry forbids every imaginary part. Some real parts need a quarter turn too.
      const bool needs_square = result.observable.needs_square;
      // A body's own frame need not lie in a mirror, and a fourfold order survives that turn.
      const std::uint32_t order =
          std::max<std::uint32_t>(fold_of(spec.outline()), multipole_rank(spec));
      if (needs_square && spec.has_frames() && (spec.aspect != 1 || order % 4 == 0)) return false;
      const bool trusted = result.estimate.tau || result.estimate.tau_from_replicas;
      const auto nonzero = [](const Measured& mean) {
        return std::abs(mean.value) > kSignificant * mean.error;
      };
      return trusted && (nonzero(result.mean[1]) || (nonzero(result.mean[0]) && spec.field == 0 &&
                                                     (!needs_square || spec.aspect == 1)));
    });
    if (!asymmetric.empty()) {
      warn(
          "The mean of {} is not zero, though symmetry forbids that: the replicas remember their "
          "start, or the scheme is not ergodic. Raise burn_in, or lower refresh.",
          asymmetric);
    }
  }

  // The pilot's interval suits the observables that the shape is run for. The table marks the rest.
  void about_interval() {
    const bool given = state_.plan->interval_given;
    const std::string averaged = those([&](const Result& result) {
      return given && result.observable.from_events && result.is_bound();
    });
    if (!averaged.empty()) {
      warn(
          "tau_int of {} only reflects the interval, over which each sample is an average. Quote "
          "its mean and error, which hold.",
          averaged);
    }
    double fastest = std::numeric_limits<double>::infinity();
    const std::string coarse = those([&](const Result& result) {
      const auto& tau = result.estimate.tau;
      if (!tau || !given || result.observable.from_events || !result.is_bound()) return false;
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

std::vector<std::string> warnings_of(const Estimate& found) {
  std::vector<std::string> texts;
  if (!found.tau)
    texts.push_back(fmt::format("tau_int is unresolved: the chains need {:g} samples or more.",
                                rounded_up(found.samples_needed)));
  if (is_rough(found)) texts.emplace_back("The chains are too short to know tau_int to 20%.");
  if (is_unmixed(found))
    texts.emplace_back(
        "R-hat is above 1.05: the chains are short, or are not samples of one quantity. --column "
        "chooses one.");
  if (has_tail(found))
    texts.emplace_back(
        "A slow tail lies beyond the window, so tau_int may be too low, as its error allows. Give "
        "longer chains.");
  return texts;
}

std::vector<std::string> warnings_of(const CaseState& state, const Summary& summary) {
  return Warnings(state, summary).list();
}

bool doubts_burn_in(const CaseState& state, const Summary& summary) {
  return std::ranges::any_of(warnings_of(state, summary), [](const std::string& warning) {
    return warning.find("--discard") != std::string::npos;
  });
}

}  // namespace chainswarm
