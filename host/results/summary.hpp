// A case's estimates in physical units.
#pragma once

#include "host/model/case_state.hpp"
#include "host/stats/estimator.hpp"

namespace chainswarm {

struct Result {
  Observable observable;
  Estimate estimate;             // in samples and channel units
  std::array<Measured, 2> mean;  // real and imaginary part
};

struct PairBin {
  double distance;  // at the bin's middle
  Measured g;
};

struct Summary {
  std::uint64_t events = 0;
  double interval = 0;  // in sweeps, from the measured event rate
  std::uint64_t stalls = 0;
  std::uint64_t woken_replicas = 0;
  std::uint64_t idle_replicas = 0;  // had no event in production
  std::vector<Result> results;
  std::vector<PairBin> pair_correlation;

  [[nodiscard]] const Result& operator[](const std::string& name) const;
};

inline SeriesSums sums_of(const Ensemble& ensemble, std::uint64_t samples) {
  return {ensemble.tallies, ensemble.sums, ensemble.range.first, samples};
}

// Empty if the case has no samples yet.
Summary summarise(const CaseState& state);

// g(r) in bins that are `merged` of the stored ones wide.
std::vector<PairBin> pair_correlation(const CaseState& state, int merged);

std::string state_hash(const Ensemble& ensemble);

// The case's entry in the JSON output.
Json summary_json(const CaseState& state, const Summary& summary);

}  // namespace chainswarm
