// Means, errors and the integrated autocorrelation time, from an Ensemble's sums.
// docs/method.md gives the reasoning. Times are in samples, and values in channel units.
#pragma once

#include <array>
#include <optional>
#include <vector>

#include "kernels/ensemble.hpp"

namespace chainswarm {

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
Estimate estimate(const Ensemble& ensemble, std::uint64_t samples, int channel, int components);

// The mean of sums[g] / weights[g], weighted, with its error from the scatter between groups.
Measured weighted_mean(const std::vector<double>& sums, const std::vector<double>& weights);

// The number of replicas in each group.
std::vector<double> group_sizes(ReplicaRange range);

}  // namespace chainswarm
