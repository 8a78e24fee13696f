// Means, errors and the integrated autocorrelation time, from the sums of any series.
// docs/measuring.md gives the reasoning. Times are in samples, and values in channel units.
#pragma once

#include "host/stats/tau.hpp"

namespace chainswarm {

struct CorrelationPoint {
  double lag;
  Measured correlation;
};

struct Estimate : TauEstimate {
  std::array<Measured, 2> mean;  // real and imaginary part
  double variance = 0;           // 0: the series is constant

  // What the scatter of the replicas' means implies, for 16 or more. Chains of finite length make
  // it low by about tau / samples.
  std::optional<Measured> tau_from_replicas;
  std::optional<double> rhat;
  double drift = 0;          // standard errors between the early samples and the rest
  double drift_samples = 0;  // up to which stretches of samples still differ from the later ones

  std::vector<CorrelationPoint> correlations;

  // Whether the interval sets tau_int. For an exponential decay, sampling at d adds (d / tau)^2 /
  // 12 to it.
  [[nodiscard]] bool is_bound() const {
    return tau && 1 / (12 * tau->value * tau->value) > std::max(0.01, tau->error / tau->value);
  }
};

// For `components` consecutive channels, the parts of one observable.
Estimate estimate(const SeriesSums& sums, int channel, int components, bool is_skewed = false);

// The mean of sums[g] / weights[g], weighted, with its error from the scatter between groups.
Measured weighted_mean(const std::vector<double>& sums, const std::vector<double>& weights);

// From the values that leave out one group each. NaN if there are under two.
double jackknife_error(const std::vector<double>& rests);

}  // namespace chainswarm
