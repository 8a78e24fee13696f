#include "host/stats/tau.hpp"

#include <algorithm>
#include <numeric>

namespace chainswarm {
namespace {

// In correlation times: the window that is wanted, and the least that will do in short chains.
constexpr double kUsualWindow = 6;
constexpr double kLeastWindow = 4;
// Standard errors by which longer windows must differ to overrule a shorter one: those up to the
// one in use, and the many beyond, which have more chances to differ by luck.
constexpr double kNearAlarm = 2.7;
constexpr double kFarAlarm = 5;
constexpr double kTailHint = 4;
constexpr std::size_t kMargin = 4;  // windows, of which two make an octave

// Tests need this many windows in all the data, or their errors are far from Gaussian.
constexpr double kWindowsToTest = 50;
// The formula's error counts as much as the scatter of so many groups.
constexpr double kWeightOfFormula = 8;
// A modulus or a square varies most where it is large. On the samplers, its tau_int scatters 1.06
// to 1.18 times as much as a Gaussian series' would.
constexpr double kScatterOfSkewed = 1.15;
// The window is chosen from the data, and cuts off a little tail. Neither is in the scatter at a
// fixed window, so this share of what half the window would change counts as error too.
constexpr double kShareOfWindow = 0.35;

// An autoregressive model of the block means, which has their covariances up to the window's end
// and continues them beyond it. A plain sum would have to go twice as far, and collect the noise.
struct Fit {
  double tau = 0;      // NaN if the covariances fit no stationary series
  double scatter = 0;  // the variance of log(variance * tau), for one real Gaussian series
};

// By Levinson's recursion. Each reflection coefficient multiplies the spectrum at zero frequency.
Fit fit_once(const Covariances& data, Lag window, double lost_with_mean) {
  std::array<double, kLags> covariance{};
  for (int k = 0; k <= window.k; ++k) covariance[k] = data.at({window.level, k}) + lost_with_mean;
  std::array<double, kLags> weights{};
  double residual = covariance[0];
  double spectrum = covariance[0];
  double leverage = 0;
  for (int order = 1; order <= window.k; ++order) {
    double unexplained = covariance[order];
    for (int k = 1; k < order; ++k) unexplained -= weights[k] * covariance[order - k];
    const double reflection = unexplained / residual;
    if (!(std::abs(reflection) < 1)) return {NAN, NAN};
    const auto before = weights;
    for (int k = 1; k < order; ++k) weights[k] -= reflection * before[order - k];
    weights[order] = reflection;
    leverage += 1 / (spectrum * data.pairs({window.level, order}));
    residual *= 1 - reflection * reflection;
    spectrum *= (1 + reflection) / (1 - reflection);
  }
  return {std::ldexp(spectrum, window.level) / (2 * (data.at({0, 0}) + lost_with_mean)),
          (2 / data.pairs({window.level, 0}) + 4 * spectrum * leverage) / data.chains()};
}

// Subtracting the mean has taken that mean's variance from every covariance.
Fit fit(const Covariances& data, Lag window) {
  const double tau = fit_once(data, window, 0).tau;
  return fit_once(data, window, 2 * tau * data.at({0, 0}) / data.all_samples());
}

struct Candidate {
  Lag window;
  Fit whole;
  double squares;                    // the sum of C^2 over the window, on both sides
  std::vector<double> log_of_rests;  // log tau, without each group
};

class Ladder {
 public:
  Ladder(const GroupedCovariances& data, bool is_skewed)
      : all_(data.all), excess_(is_skewed ? kScatterOfSkewed * kScatterOfSkewed : 1) {
    const double variance = all_.at({0, 0});
    double squared_shares = 0;
    for (std::size_t part = 0; part < all_.parts.size(); ++part)
      squared_shares += std::pow(all_.of_part(part, {0, 0}) / variance, 2);
    parts_ = 1 / squared_shares;

    const std::vector<Covariances> rests = data.leaving_one_out();
    double squares = 1;
    double previous = 0;
    for (const Lag lag : all_.lags()) {
      squares += 2 * std::pow(all_.at(lag) / variance, 2) * (lag.samples() - previous);
      previous = lag.samples();
      // Windows of 2, 3, 5, 7, 10, 14, 20 ... samples.
      if (lag.k == 1 || lag.k == 4 || lag.k == 6) continue;
      if (all_.pairs(lag) < 2 || 5 * lag.samples() > all_.all_samples()) break;
      // Each halving rounds, by a quarter of a unit on average. In a series of only a few units,
      // that would look like a tail.
      if (std::pow(0.25 * lag.level, 2) * lag.samples() > 0.02 * variance) break;
      Candidate rung{lag, fit(all_, lag), squares, {}};
      if (!(rung.whole.tau > 0)) break;
      for (const Covariances& rest : rests)
        rung.log_of_rests.push_back(std::log(fit(rest, lag).tau));
      rungs_.push_back(std::move(rung));
    }
  }

  [[nodiscard]] TauEstimate climb() const {
    TauEstimate result;
    std::size_t chosen = 2;
    while (chosen + 1 < rungs_.size() && length_of(chosen) < kUsualWindow) ++chosen;
    if (chosen >= rungs_.size() || length_of(chosen) < kLeastWindow) {
      const double scale = rungs_.empty() ? 1 : time_scale(rungs_.size() - 1);
      result.samples_needed = std::max(
          {2 * static_cast<double>(all_.samples), 15 * scale, 100 * scale / all_.chains()});
      return result;
    }
    while (chosen + 1 < rungs_.size() && is_overruled(chosen)) ++chosen;
    result.tau = measured(chosen);
    result.window = rungs_[chosen].window.samples();
    if (rise(chosen - 2, chosen) > kNearAlarm) result.with_tail = result.tau;
    for (std::size_t longer = chosen + 1; longer < std::min(rungs_.size(), chosen + 7); ++longer) {
      if (rise(chosen, longer) > kTailHint) result.with_tail = measured(longer);
    }
    return result;
  }

 private:
  // For an exponential both are its decay time. Where C oscillates, tau is far shorter.
  [[nodiscard]] double time_scale(std::size_t rung) const {
    return std::max(rungs_[rung].whole.tau, rungs_[rung].squares);
  }

  [[nodiscard]] double length_of(std::size_t rung) const {
    return rungs_[rung].window.samples() / time_scale(rung);
  }

  // It is a quarter of the window that must agree with the longer ones. A tail that only just
  // passes that test has then had time to decay.
  [[nodiscard]] bool is_overruled(std::size_t rung) const {
    const std::size_t quarter = rung - std::min(rung, kMargin);
    for (std::size_t longer = quarter + 2; longer < rungs_.size(); ++longer) {
      if (std::abs(rise(quarter, longer)) > (longer <= rung ? kNearAlarm : kFarAlarm)) return true;
    }
    return false;
  }

  // Of log tau from one window to a longer one, in standard errors of that difference.
  [[nodiscard]] double rise(std::size_t shorter, std::size_t longer) const {
    const Candidate& a = rungs_[shorter];
    const Candidate& b = rungs_[longer];
    if (kWindowsToTest * b.window.samples() > all_.all_samples()) return 0;
    std::vector<double> differences(a.log_of_rests.size());
    std::ranges::transform(b.log_of_rests, a.log_of_rests, differences.begin(), std::minus{});
    const double formula =
        std::max(b.whole.scatter - a.whole.scatter,
                 4 * (b.window.samples() - a.window.samples()) / all_.all_samples()) /
        parts_;
    return std::log(b.whole.tau / a.whole.tau) /
           std::sqrt(std::max(formula, blended(formula, differences)));
  }

  [[nodiscard]] Measured measured(std::size_t index) const {
    const Candidate& rung = rungs_[index];
    // The variance, which tau is divided by, scatters along with the spectrum.
    const double formula =
        std::max(rung.whole.scatter + (2 * rung.squares - 8 * rung.whole.tau) / all_.all_samples(),
                 rung.whole.scatter / 4);
    const double tau = rung.whole.tau;
    return {tau, std::hypot(tau * std::sqrt(blended(excess_ * formula / parts_, rung.log_of_rests)),
                            kShareOfWindow * (tau - rungs_[index - 2].whole.tau))};
  }

  // The jackknife assumes nothing but is noisy with few groups; the formula is steady but Gaussian.
  static double blended(double formula, const std::vector<double>& rests) {
    if (rests.empty()) return formula;
    const auto count = static_cast<double>(rests.size());
    const double centre = std::accumulate(rests.begin(), rests.end(), 0.0) / count;
    double squares = 0;
    for (const double value : rests) squares += (value - centre) * (value - centre);
    if (std::isnan(squares)) return formula;
    const double jackknife = squares * (count - 1) / count;
    return ((count - 1) * jackknife + kWeightOfFormula * formula) / (count - 1 + kWeightOfFormula);
  }

  const Covariances& all_;
  double excess_;
  double parts_;  // 2 for a complex series whose parts have equal variances
  std::vector<Candidate> rungs_;
};

}  // namespace

TauEstimate estimate_tau(const GroupedCovariances& data, bool is_skewed) {
  return Ladder(data, is_skewed).climb();
}

}  // namespace chainswarm
