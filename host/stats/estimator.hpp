// Means, errors and the integrated autocorrelation time, from the sums of any series.
// docs/method.md gives the reasoning. Times are in samples, and values in channel units.
#pragma once

#include <array>
#include <optional>
#include <span>
#include <vector>

#include "src/correlator.hpp"

namespace chainswarm {

// Independent chains of equal length, as src/correlator.hpp has summed them.
struct SeriesSums {
  std::span<const Tally> tallies;      // [group][channel]
  std::span<const std::int64_t> sums;  // [chain][channel]
  std::uint32_t first_chain;
  std::uint64_t samples;  // in each chain

  [[nodiscard]] std::size_t channels() const { return tallies.size() / kGroups; }
  [[nodiscard]] std::size_t chains() const { return sums.size() / channels(); }
  [[nodiscard]] std::vector<double> group_sizes() const;
};

struct Measured {
  double value = 0;
  double error = 0;  // one standard error; NaN if the data cannot give one
};

struct CorrelationPoint {
  double lag;
  Measured correlation;
};

struct Estimate {
  std::array<Measured, 2> mean;  // real and imaginary part
  double variance = 0;           // 0: the series is constant

  std::optional<Measured> tau;  // empty: unresolved
  double window = 0;
  double samples_needed = 0;  // in each replica, at least, if unresolved

  // What the scatter of the replicas' means implies, for 16 or more. Chains of finite length make
  // it low by about tau / samples.
  std::optional<Measured> tau_from_replicas;
  std::optional<double> rhat;
  double drift = 0;  // standard errors between the early samples and the rest

  std::vector<CorrelationPoint> correlations;
};

// For `components` consecutive channels, the parts of one observable.
Estimate estimate(const SeriesSums& sums, int channel, int components);

// The mean of sums[g] / weights[g], weighted, with its error from the scatter between groups.
Measured weighted_mean(const std::vector<double>& sums, const std::vector<double>& weights);

}  // namespace chainswarm
