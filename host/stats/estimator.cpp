#include "host/stats/estimator.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>

namespace chainswarm {
namespace {

__extension__ using Int128 = __int128;

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

// With fewer groups, their scatter is too noisy, and errors come from formulas.
constexpr std::uint32_t kGroupsForScatter = 16;

// Lag k of the means of blocks of 2^level samples.
struct Lag {
  int level;
  int k;

  [[nodiscard]] double samples() const { return std::ldexp(k, level); }
};

// The sums of one channel over some replicas, about an integer near the mean.
struct Moments {
  double replicas = 0;
  std::array<std::array<double, kLags>, kLevels> products{};
  std::array<std::array<double, kLags>, kLevels> ends{};

  void add(const Moments& other, double sign) {
    replicas += sign * other.replicas;
    for (int level = 0; level < kLevels; ++level) {
      for (int k = 0; k < kLags; ++k) {
        products[level][k] += sign * other.products[level][k];
        ends[level][k] += sign * other.ends[level][k];
      }
    }
  }
};

class Estimator {
 public:
  Estimator(const SeriesSums& sums, int channel, int components)
      : sums_(sums),
        samples_(sums.samples),
        length_(static_cast<double>(sums.samples)),
        replicas_(static_cast<double>(sums.chains())),
        channels_(sums.channels()),
        channel_(channel),
        sizes_(sums.group_sizes()),
        centres_(components),
        totals_(components),
        groups_(kGroups, std::vector<Moments>(components)) {
    for (int part = 0; part < components; ++part) centre_sums(part);
    for (int level = 0; level < kLevels; ++level) {
      for (int k = level == 0 ? 1 : kLags / 2; k < kLags && pairs({level, k}) > 0; ++k) {
        lags_.push_back({level, k});
      }
    }
  }

  [[nodiscard]] Estimate run() const {
    Estimate result;
    result.variance = std::max(0.0, covariance(totals_, {0, 0}));
    if (result.variance > 0) {
      result.correlations.push_back({0, {1, 0}});
      for (const Lag& lag : lags_) {
        result.correlations.push_back(
            {lag.samples(),
             {covariance(totals_, lag) / result.variance, noise(lag) / result.variance}});
      }
      integrate(result);
      compare_replicas(result);
    }
    for (std::size_t part = 0; part < totals_.size(); ++part) {
      result.mean[part] = mean(part, result);
      if (result.variance > 0) result.drift = std::max(result.drift, drift(part, result));
    }
    return result;
  }

 private:
  [[nodiscard]] const Tally& tally(std::size_t group, std::size_t part) const {
    return sums_.tallies[group * channels_ + channel_ + part];
  }
  [[nodiscard]] std::int64_t replica_sum(std::size_t index, std::size_t part) const {
    return sums_.sums[index * channels_ + channel_ + part];
  }
  [[nodiscard]] bool has_scatter() const { return sums_.chains() >= kGroupsForScatter; }

  // In one replica.
  [[nodiscard]] std::int64_t pairs(Lag lag) const {
    return std::max<std::int64_t>(0, static_cast<std::int64_t>(samples_ >> lag.level) - lag.k);
  }

  // The centring is done in integers, so that a small variance about a large mean loses nothing.
  void centre_sums(std::size_t part) {
    Int128 total = 0;
    for (std::size_t index = 0; index < sums_.chains(); ++index) total += replica_sum(index, part);
    const Int128 centre = total / (Int128{sums_.chains()} * samples_);
    centres_[part] = static_cast<double>(centre);
    for (std::size_t group = 0; group < kGroups; ++group) {
      Moments& moments = groups_[group][part];
      moments.replicas = sizes_[group];
      for (int level = 0; level < kLevels; ++level) {
        const Tally::Level& sums = tally(group, part).levels[level];
        for (int k = 0; k < kLags; ++k) {
          const Int128 count = Int128{pairs({level, k})} * static_cast<std::int64_t>(sizes_[group]);
          const Int128 products =
              Int128{sums.product_high[k]} * (1 << kLowBits) + sums.product_low[k];
          moments.products[level][k] =
              static_cast<double>(products - centre * sums.ends[k] + count * centre * centre);
          moments.ends[level][k] = static_cast<double>(sums.ends[k] - 2 * count * centre);
        }
      }
      totals_[part].add(moments, 1);
    }
  }

  [[nodiscard]] double offset(const Moments& moments) const {
    return moments.ends[0][0] / (2 * moments.replicas * length_);
  }

  // About the mean of all the replicas. Each chain's own mean would bias tau_int low.
  [[nodiscard]] double covariance(const Moments& moments, Lag lag) const {
    const double shift = offset(moments);
    return (moments.products[lag.level][lag.k] - shift * moments.ends[lag.level][lag.k]) /
               (moments.replicas * static_cast<double>(pairs(lag))) +
           shift * shift;
  }
  [[nodiscard]] double covariance(const std::vector<Moments>& parts, Lag lag) const {
    double sum = 0;
    for (const Moments& part : parts) sum += covariance(part, lag);
    return sum;
  }

  // Bartlett's standard error of a covariance, supposing that it is zero from this lag on.
  [[nodiscard]] double noise(Lag lag) const {
    double squares = 0;
    for (const Moments& part : totals_) {
      for (int k = 0; k < lag.k; ++k)
        squares += (k == 0 ? 1 : 2) * std::pow(covariance(part, {lag.level, k}), 2);
    }
    return std::sqrt(squares / (replicas_ * static_cast<double>(pairs(lag))));
  }

  // Summing block covariances is exactly a window that is flat up to the lag, and falls to zero
  // over one more block.
  [[nodiscard]] double windowed_tau(const std::vector<Moments>& parts, Lag window) const {
    double sum = covariance(parts, {window.level, 0}) / 2;
    for (int k = 1; k <= window.k; ++k) sum += covariance(parts, {window.level, k});
    const double lost_with_mean = width(window) / (parts[0].replicas * length_);
    return std::ldexp(sum, window.level) / covariance(parts, {0, 0}) / (1 - lost_with_mean);
  }
  static double width(Lag window) { return std::ldexp(2 * window.k + 1, window.level); }

  // The first lag from which |C| stays in the noise. Its sign says nothing: these chains are not
  // reversible, so C can pass through zero and come back.
  [[nodiscard]] static std::size_t noise_floor(const std::vector<CorrelationPoint>& points) {
    const auto quiet_from = [&](std::size_t first) {
      for (std::size_t i = first; i < points.size(); ++i) {
        const double limit = i == first ? 2 : (points[i].lag <= 4 * points[first].lag ? 3 : 5);
        if (std::abs(points[i].correlation.value) > limit * points[i].correlation.error)
          return false;
      }
      return true;
    };
    std::size_t first = 1;
    while (first < points.size() && !quiet_from(first)) ++first;
    return first;
  }

  void integrate(Estimate& result) const {
    const auto& points = result.correlations;
    const std::size_t floor = noise_floor(points);
    double absolute_tau = 0.5;
    for (std::size_t i = 1; i <= floor && i < points.size(); ++i) {
      absolute_tau += std::abs(points[i].correlation.value) * (points[i].lag - points[i - 1].lag);
    }
    // Going half as far again leaves an exponential tail well below the statistical error.
    const double reach =
        floor < points.size() ? std::max(1.5 * points[floor].lag, 4 * absolute_tau) : length_;
    const auto window =
        std::ranges::find_if(lags_, [&](Lag lag) { return lag.samples() >= reach; });
    if (window == lags_.end() || 5 * width(*window) > replicas_ * length_) {
      result.samples_needed =
          std::max({2 * length_, 15 * absolute_tau, 100 * absolute_tau / replicas_});
      return;
    }
    const double tau = windowed_tau(totals_, *window);
    if (!(tau > 0)) {
      result.samples_needed = 4 * length_;
      return;
    }
    result.window = window->samples();
    result.tau = {tau, has_scatter() ? jackknife_error(*window) : formula_error(*window, tau)};
  }

  [[nodiscard]] double jackknife_error(Lag window) const {
    std::vector<double> values;
    for (const std::vector<Moments>& group : groups_) {
      if (group[0].replicas == 0) continue;
      std::vector<Moments> rest = totals_;
      for (std::size_t part = 0; part < rest.size(); ++part) rest[part].add(group[part], -1);
      values.push_back(windowed_tau(rest, window));
    }
    const auto count = static_cast<double>(values.size());
    const double centre = std::accumulate(values.begin(), values.end(), 0.0) / count;
    double squares = 0;
    for (const double value : values) squares += (value - centre) * (value - centre);
    return std::sqrt(squares * (count - 1) / count);
  }

  // The variance of a Gaussian series' windowed sum, over its variance, is twice the sum over lags
  // m of (the window convolved with C, less 2 tau C)^2 / samples. Unlike Sokal's simpler form, that
  // also holds where C oscillates.
  [[nodiscard]] double formula_error(Lag window, double tau) const {
    const double variance = covariance(totals_, {0, 0});
    const double block = std::ldexp(1, window.level);
    double squares = 0;
    for (const Moments& part : totals_) {
      const auto correlation = [&](int k) {
        return std::abs(k) > window.k ? 0
                                      : covariance(part, {window.level, std::abs(k)}) / variance;
      };
      for (int m = -2 * window.k; m <= 2 * window.k; ++m) {
        double smeared = 0;
        for (int k = -window.k; k <= window.k; ++k) smeared += block * correlation(m + k);
        squares += block * std::pow(smeared - 2 * tau * correlation(m), 2);
      }
    }
    return std::sqrt(squares / (2 * replicas_ * length_));
  }

  void compare_replicas(Estimate& result) const {
    if (replicas_ < 2 || samples_ < 2) return;
    double squares = 0;
    double fourth_powers = 0;
    for (std::size_t index = 0; index < sums_.chains(); ++index) {
      double square = 0;
      for (std::size_t part = 0; part < totals_.size(); ++part) {
        square += std::pow(static_cast<double>(replica_sum(index, part)) / length_ -
                               centres_[part] - offset(totals_[part]),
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

  // The error of a mean over so many samples of each replica, if tau_int is known.
  [[nodiscard]] double error_from_tau(std::size_t part, const Estimate& result,
                                      double samples) const {
    if (!result.tau) return kUnknown;
    return std::sqrt(covariance(totals_[part], {0, 0}) *
                     std::min(1.0, 2 * result.tau->value / samples) / replicas_);
  }

  [[nodiscard]] Measured mean(std::size_t part, const Estimate& result) const {
    std::vector<double> sums;
    for (const std::vector<Moments>& group : groups_)
      sums.push_back(group[part].ends[0][0] / (2 * length_));
    Measured measured = weighted_mean(sums, sizes_);
    measured.value += centres_[part];
    if (!has_scatter() && result.tau) measured.error = error_from_tau(part, result, length_);
    if (result.variance == 0 && replicas_ * length_ > 1) measured.error = 0;
    return measured;
  }

  [[nodiscard]] double drift(std::size_t part, const Estimate& result) const {
    std::vector<double> early(kGroups);
    double worst = 0;
    for (int epoch = 0; std::ldexp(4, epoch) <= length_ + 2; ++epoch) {
      const double count = std::ldexp(2, epoch) - 1;
      std::vector<double> differences;
      for (std::size_t group = 0; group < kGroups; ++group) {
        early[group] += static_cast<double>(tally(group, part).epochs[epoch]) -
                        centres_[part] * sizes_[group] * std::ldexp(1, epoch);
        const double late = groups_[group][part].ends[0][0] / 2 - early[group];
        differences.push_back(early[group] / count - late / (length_ - count));
      }
      const Measured difference = weighted_mean(differences, sizes_);
      // A few skewed samples can scatter little by chance, so the larger error counts.
      const double error = std::fmax(has_scatter() ? difference.error : kUnknown,
                                     std::hypot(error_from_tau(part, result, count),
                                                error_from_tau(part, result, length_ - count)));
      if (error > 0) worst = std::max(worst, std::abs(difference.value) / error);
    }
    return worst;
  }

  const SeriesSums& sums_;
  std::uint64_t samples_;
  double length_;  // the same
  double replicas_;
  std::size_t channels_;
  std::size_t channel_;
  std::vector<double> sizes_;
  std::vector<double> centres_;               // [part]
  std::vector<Moments> totals_;               // [part]
  std::vector<std::vector<Moments>> groups_;  // [group][part]
  std::vector<Lag> lags_;
};

}  // namespace

Estimate estimate(const SeriesSums& sums, int channel, int components) {
  return Estimator(sums, channel, components).run();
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

std::vector<double> SeriesSums::group_sizes() const {
  std::vector<double> sizes;
  for (std::uint32_t group = 0; group < kGroups; ++group) {
    const auto below = [&](std::uint32_t end) { return (end + kGroups - 1 - group) / kGroups; };
    sizes.push_back(below(first_chain + chains()) - below(first_chain));
  }
  return sizes;
}

}  // namespace chainswarm
