// A case's estimates in physical units.
#pragma once

#include "host/model/case_state.hpp"
#include "host/stats/estimator.hpp"

namespace chainswarm {

struct Result {
  Observable observable;
  Estimate estimate;             // in samples and channel units
  std::array<Measured, 2> mean;  // real and imaginary part
  std::uint32_t replicas;        // that measure it

  // What target_error is compared with. A complex mean is often 0, and its size is at most 1.
  [[nodiscard]] double relative(double error) const {
    return observable.components() == 2 ? error : error / std::abs(mean[0].value);
  }
  [[nodiscard]] double error() const { return std::max(mean[0].error, mean[1].error); }

  // An average over the interval has no time of its own at all.
  [[nodiscard]] bool is_bound() const {
    return observable.from_events ? estimate.tau && estimate.tau->value < 1 : estimate.is_bound();
  }
};

struct PairBin {
  double distance;  // at the bin's middle
  Measured g;
};

// A mean that has no series in time, and so no tau_int.
struct Derived {
  std::string name;
  Measured mean;
  std::string source = {};  // the observable whose fate it shares, if any
};

struct StageResult {
  Rung rung;
  // Of one population's free energy in kT, by their scatter and by their families.
  double variance;
  double variance_by_families;
  std::string withheld;  // why, if it is
  std::vector<Derived> means;
};

struct Summary {
  std::uint64_t events = 0;
  double interval = 0;  // in sweeps, from the measured event rate
  std::uint64_t stalls = 0;
  std::uint64_t woken_replicas = 0;
  std::uint64_t idle_replicas = 0;  // had no event in production
  std::vector<Result> results;
  std::vector<Derived>
      derived;  // from the volume and insertions; or of annealing, the means at its goal
  std::vector<StageResult> stages;

  [[nodiscard]] const Result& operator[](const std::string& name) const;
  // Of a result, or of what is derived.
  [[nodiscard]] Measured mean_of(const std::string& name) const;
};

inline SeriesSums sums_of(const Swarm& swarm, std::uint64_t samples) {
  return {swarm.tallies, swarm.sums, swarm.range.first, samples};
}

// Empty if none of these replicas measures it.
std::optional<Result> result_of(const Observable& observable, const Swarm& swarm, const Plan& plan,
                                std::uint64_t samples);

// Empty if the case has no samples yet.
Summary summarise(const CaseState& state);

// g(r) in bins that are `merged` of the stored ones wide, for all sites or two species.
std::vector<PairBin> pair_correlation(const CaseState& state, int merged,
                                      std::optional<std::array<int, 2>> species = std::nullopt);

// The same between the centres of bodies in space. Otherwise it is empty.
std::vector<PairBin> centre_correlation(const CaseState& state, int merged);

// The density of sites over its mean: along y, or in a ball by the distance from its centre.
std::vector<PairBin> density_profile(const CaseState& state, int merged = 1);

// In the bulk, a phase has no reason to keep one value. If it does, as a crystal's psi6 does, the
// time of its small swings is not the time that it would take to turn.
bool is_stuck(const Spec& spec, const Result& result);

// In sweeps of production, given the true interval.
std::vector<double> frame_times(const CaseState& state, double interval);

std::string state_hash(const Spec& spec, const Swarm& swarm);

// Times are multiplied by `interval`. `samples` counts those of all chains.
Json estimate_json(const Estimate& found, std::span<const Measured> mean, double interval,
                   double samples);

// Of what estimate_json gave, these make the times null, or those and the mean.
void withhold_times(Json& estimate);
void withhold(Json& estimate);

// The case's entry in the JSON output.
Json summary_json(const CaseState& state, const Summary& summary, bool shows_withheld = false);

}  // namespace chainswarm
