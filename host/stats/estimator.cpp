#include "host/stats/estimator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace chainswarm {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// With fewer groups, their scatter is too noisy, and errors come from formulas.
constexpr std::uint32_t kGroupsForScatter = 16;

class Estimator {
 public:
  Estimator(const SeriesSums& sums, int channel, int components)
      : sums_(sums),
        length_(static_cast<double>(sums.samples)),
        replicas_(static_cast<double>(sums.chains())),

        channel_(channel),
        sizes_(sums.group_sizes()),
        data_(sums, channel, components) {}

  [[nodiscard]] Estimate run(bool is_skewed) const {
    Estimate result;
    result.variance = std::max(0.0, data_.all.at({0, 0}));
    if (result.variance > 0) {
      result.correlations.push_back({0, {1, 0}});
      for (const Lag& lag : data_.all.lags()) {
        result.correlations.push_back(
            {lag.samples(), {data_.all.at(lag) / result.variance, noise(lag) / result.variance}});
      }
      static_cast<TauEstimate&>(result) = estimate_tau(data_, is_skewed);
      compare_replicas(result);
      allow_for_tail(result);
    }
    for (std::size_t part = 0; part < data_.centres.size(); ++part) {
      result.mean[part] = mean(part, result);
      if (result.variance > 0) find_drift(part, result);
    }
    return result;
  }

 private:
  [[nodiscard]] bool has_scatter() const { return sums_.chains() >= kGroupsForScatter; }

  // Bartlett's standard error of a covariance, supposing that it is zero from this lag on.
  [[nodiscard]] double noise(Lag lag) const {
    double squares = 0;
    for (std::size_t part = 0; part < data_.centres.size(); ++part) {
      for (int k = 0; k < lag.k; ++k)
        squares += (k == 0 ? 1 : 2) * std::pow(data_.all.of_part(part, {lag.level, k}), 2);
    }
    return std::sqrt(squares / (replicas_ * data_.all.pairs(lag)));
  }

  void compare_replicas(Estimate& result) const {
    if (replicas_ < 2 || length_ < 2) return;
    double squares = 0;
    double fourth_powers = 0;
    for (std::size_t index = 0; index < sums_.chains(); ++index) {
      double square = 0;
      for (std::size_t part = 0; part < data_.centres.size(); ++part) {
        square += std::pow(static_cast<double>(sums_.sum(index, channel_ + part)) / length_ -
                               data_.centres[part] - data_.all.offset(part),
                           2);
      }
      squares += square;
      fourth_powers += square * square;
    }
    const double between = squares / (replicas_ - 1);
    const double within = (result.variance - squares / replicas_) * length_ / (length_ - 1);
    if (within > 0) result.rhat = std::sqrt((length_ - 1) / length_ + between / within);
    if (has_scatter()) {
      const double to_tau = length_ / (2 * result.variance);
      const double spread =
          std::sqrt(std::max(0.0, fourth_powers - squares * squares / replicas_)) / replicas_;
      result.tau_from_replicas = {between * to_tau, spread * to_tau};
    }
  }

  // A longer window gives more, or the means of whole chains scatter more than tau_int explains.
  // The data cannot tell how much that adds, so all of it goes into the error.
  static void allow_for_tail(Estimate& result) {
    constexpr double kClearExcess = 5;
    if (!result.tau) return;
    Measured& tau = *result.tau;
    if (const auto& whole = result.tau_from_replicas;
        whole && whole->value - tau.value > kClearExcess * std::hypot(whole->error, tau.error) &&
        whole->value > result.with_tail.value_or(tau).value)
      result.with_tail = whole;
    if (result.with_tail) tau.error = std::hypot(tau.error, result.with_tail->value - tau.value);
  }

  // The error of a mean over so many samples of each replica, if tau_int is known.
  [[nodiscard]] double error_from_tau(std::size_t part, const Estimate& result,
                                      double samples) const {
    if (!result.tau) return kUnknown;
    // Anticorrelation helps the mean of a short stretch less than it helps that of the whole.
    const double tau = std::max(result.tau->value, samples < length_ ? 0.5 : 0);
    return std::sqrt(data_.all.of_part(part, {0, 0}) * std::min(1.0, 2 * tau / samples) /
                     replicas_);
  }

  [[nodiscard]] Measured mean(std::size_t part, const Estimate& result) const {
    std::vector<double> sums;
    for (const Covariances& group : data_.groups)
      sums.push_back(group.parts[part].ends[0][0] / (2 * length_));
    Measured measured = weighted_mean(sums, sizes_);
    measured.value += data_.centres[part];
    if (!has_scatter() && result.tau) measured.error = error_from_tau(part, result, length_);
    // A few replicas' scatter is too often too small by chance.
    if (has_scatter() && replicas_ < kGroups)
      measured.error = std::fmax(measured.error, error_from_tau(part, result, length_));
    if (result.variance == 0 && replicas_ * length_ > 1) measured.error = 0;
    return measured;
  }

  void find_drift(std::size_t part, Estimate& result) const {
    constexpr double kStillDiffers = 3;
    std::vector<double> early(kGroups);
    for (int epoch = 0; std::ldexp(4, epoch) <= length_ + 2; ++epoch) {
      const double count = std::ldexp(2, epoch) - 1;
      std::vector<double> latest(kGroups);
      std::vector<double> late(kGroups);
      for (std::size_t group = 0; group < kGroups; ++group) {
        latest[group] = static_cast<double>(sums_.tally(group, channel_ + part).epochs[epoch]) -
                        data_.centres[part] * sizes_[group] * std::ldexp(1, epoch);
        early[group] += latest[group];
        late[group] = data_.groups[group].parts[part].ends[0][0] / 2 - early[group];
      }
      // In standard errors, between some samples and the late ones.
      const auto distance = [&](const std::vector<double>& sums, double samples) {
        std::vector<double> differences;
        for (std::size_t group = 0; group < kGroups; ++group)
          differences.push_back(sums[group] / samples - late[group] / (length_ - count));
        const Measured difference = weighted_mean(differences, sizes_);
        // A few skewed samples can scatter little by chance, so the larger error counts.
        const double error = std::fmax(has_scatter() ? difference.error : kUnknown,
                                       std::hypot(error_from_tau(part, result, samples),
                                                  error_from_tau(part, result, length_ - count)));
        return error > 0 ? std::abs(difference.value) / error : 0;
      };
      result.drift = std::max(result.drift, distance(early, count));
      if (epoch == 0 || distance(latest, std::ldexp(1, epoch)) > kStillDiffers)
        result.drift_samples = std::max(result.drift_samples, count);
    }
  }

  const SeriesSums& sums_;
  double length_;
  double replicas_;

  std::size_t channel_;
  std::vector<double> sizes_;
  GroupedCovariances data_;
};

}  // namespace

Estimate estimate(const SeriesSums& sums, int channel, int components, bool is_skewed) {
  return Estimator(sums, channel, components).run(is_skewed);
}

Measured weighted_mean(const std::vector<double>& sums, const std::vector<double>& weights) {
  const double weight = std::accumulate(weights.begin(), weights.end(), 0.0);
  const double mean = std::accumulate(sums.begin(), sums.end(), 0.0) / weight;
  double squares = 0;
  double groups = 0;
  for (std::size_t i = 0; i < sums.size(); ++i) {
    if (weights[i] == 0) continue;
    squares += std::pow(sums[i] - mean * weights[i], 2) / weights[i];
    ++groups;
  }
  return {mean, groups > 1 ? std::sqrt(squares / ((groups - 1) * weight)) : kUnknown};
}

double jackknife_error(const std::vector<double>& rests) {
  return static_cast<double>(rests.size() - 1) *
         weighted_mean(rests, std::vector<double>(rests.size(), 1)).error;
}

}  // namespace chainswarm
