#include "host/results/annealed.hpp"

#include <numeric>

#include "host/base/errors.hpp"
#include "host/model/lattices.hpp"
#include "host/model/potentials.hpp"
#include "host/model/tail.hpp"

namespace chainswarm {
namespace {

// Beyond these variances of one population's free energy in kT, a few rare populations would carry
// the mean, and the error bar would not know of them. The second is the families' estimate, which
// cannot exceed 1. docs/accuracy.md has the measurements.
constexpr double kMostVariance = 1;
constexpr double kMostVarianceOfFamilies = 0.5;

// The populations that a file holds, followed from stage to stage.
class Census {
 public:
  explicit Census(const CaseState& state)
      : swarm_(*state.swarm),
        populations_(populations_of(state.spec)),
        log_weights_(swarm_.range.count / populations_.size) {}

  void take(std::uint32_t stage) {
    tallies_.clear();
    for (double& log_weight : log_weights_) {
      const auto population =
          static_cast<std::uint32_t>(swarm_.range.first / populations_.size + tallies_.size());
      const StageTally& tally =
          tallies_.emplace_back(populations_.tally(swarm_, stage, population));
      log_weight +=
          from_bits(static_cast<std::uint32_t>(tally.largest_log_weight)) +
          std::log(static_cast<double>(tally.weights) / kUnitsOfLargestWeight / populations_.size);
    }
  }

  // Each population estimates exp(-F) without bias, so that is what is averaged.
  [[nodiscard]] Measured free_energy() const {
    return over_populations([](const StageTally& /*tally*/) { return 0.0; },
                            [&](double mean_weight, double /*mean*/) {
                              return -std::log(mean_weight) - std::ranges::max(log_weights_);
                            });
  }

  [[nodiscard]] Measured mean_of(const Observable& observable) const {
    return over_populations(
        [&](const StageTally& tally) {
          return static_cast<double>(tally.channels[observable.channel]) / populations_.size;
        },
        [&](double /*mean_weight*/, double mean) {
          return observable.offset + observable.scale * mean;
        });
  }

  [[nodiscard]] double variance() const {
    const Measured mean = weighted_mean(log_weights_, std::vector<double>(log_weights_.size(), 1));
    return mean.error * mean.error * static_cast<double>(log_weights_.size());
  }

  // From the shares s of B families it is (B sum s^2 - 1) / (B - 1).
  [[nodiscard]] double variance_by_families() const {
    const double families = std::min(kFamilies, populations_.size);
    double squares = 0;
    for (const StageTally& tally : tallies_) {
      for (const std::int64_t members : tally.families)
        squares += std::pow(static_cast<double>(members) / populations_.size, 2);
    }
    return (families * squares / static_cast<double>(tallies_.size()) - 1) / (families - 1);
  }

 private:
  // finish(mean weight, weighted mean of the values), with its error by the jackknife.
  template <class Value, class Finish>
  [[nodiscard]] Measured over_populations(Value value, Finish finish) const {
    std::vector<double> weights;
    std::vector<double> weighted;
    const double largest = std::ranges::max(log_weights_);
    for (std::size_t i = 0; i < tallies_.size(); ++i)
      weighted.push_back(weights.emplace_back(std::exp(log_weights_[i] - largest)) *
                         value(tallies_[i]));
    const double weight = std::reduce(weights.begin(), weights.end());
    const double sum = std::reduce(weighted.begin(), weighted.end());
    const auto count = static_cast<double>(tallies_.size());
    std::vector<double> rests;
    for (std::size_t i = 0; i < tallies_.size(); ++i)
      rests.push_back(
          finish((weight - weights[i]) / (count - 1), (sum - weighted[i]) / (weight - weights[i])));
    return {finish(weight / count, sum / weight), jackknife_error(rests)};
  }

  const Swarm& swarm_;
  Populations populations_;
  std::vector<double> log_weights_;  // of each population, in all stages so far
  std::vector<StageTally> tallies_;
};

// A population stays in the fluid, and nothing in its weights shows what it misses.
bool is_beyond_freezing(const Spec& stage) {
  return stage.dimensions() == 3 && !stage.has_angle() && !stage.is_mixture() &&
         !stage.asks_for_fluid &&
         stage.density * std::pow(effective_diameter(stage) / 2, 3) > freezing_density(3);
}

std::string place_of(const Spec& spec, const Plan& plan, const Rung& rung) {
  return plan.lead_in > 0 && rung.density == spec.density
             ? fmt::format("a temperature of {:.4g}", 1 / std::abs(rung.epsilon))
             : fmt::format("a density of {:.4g}", rung.density);
}

}  // namespace

std::vector<StageResult> stages_of(const CaseState& state) {
  std::vector<StageResult> stages;
  if (!state.swarm || !state.plan) return stages;
  const Plan& plan = *state.plan;
  Census census(state);
  std::string withheld;
  for (std::uint32_t number = 0; number < state.legs; ++number) {
    const Rung& rung = plan.rungs[number];
    const Spec spec = spec_at(state.spec, rung);
    census.take(number);
    if (withheld.empty() && is_beyond_freezing(spec))
      withheld = fmt::format(
          "From {} on, the fluid may be metastable, and annealing does not find the crystal. For "
          "the "
          "fluid, give --start random.",
          place_of(state.spec, plan, rung));
    if (withheld.empty() && (census.variance() > kMostVariance ||
                             census.variance_by_families() > kMostVarianceOfFamilies))
      withheld = fmt::format(
          "From {} on, the replicas descend from too few ancestors for the errors to hold. Raise "
          "replicas, stages or sweeps.",
          place_of(state.spec, plan, rung));
    if (number < plan.lead_in) continue;

    const Measured in_all = census.free_energy();
    StageResult& stage = stages.emplace_back(StageResult{
        rung,
        census.variance(),
        census.variance_by_families(),
        withheld,
        {{"free_energy",
          {in_all.value / spec.particles + tail_energy(spec), in_all.error / spec.particles}}}});
    for (const Observable& observable : observables_of(spec, plan_at(spec, rung))) {
      if (!observable.is_complex)
        stage.means.push_back({observable.name, census.mean_of(observable)});
    }
  }
  return stages;
}

std::string why_stages_are_withheld(const CaseState& state,
                                    const std::vector<StageResult>& stages) {
  if (!stages.empty() && !stages.back().withheld.empty()) return stages.back().withheld;
  if (!state.plan || !state.finished || state.legs >= state.plan->rungs.size()) return "";
  return fmt::format("A population died out on the way to {}. Raise replicas or stages.",
                     place_of(state.spec, *state.plan, state.plan->rungs[state.legs]));
}

}  // namespace chainswarm
