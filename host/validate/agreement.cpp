// Statistical checks: one run against another, or against a known value.
#include <fmt/format.h>

#include "host/base/format.hpp"
#include "host/results/summary.hpp"
#include "host/validate/checks.hpp"

namespace chainswarm {
namespace {

// Keeps the worst of many comparisons.
class Comparison {
 public:
  void add(const std::string& name, const Measured& a, const Measured& b) {
    const double error = std::hypot(a.error, b.error);
    if (std::isnan(error + a.value + b.value)) return cannot_compare(name);
    if (error == 0 && a.value == b.value) return;
    ++verdict_.comparisons;
    const double distance = std::abs(a.value - b.value) / error;
    if (distance < worst_) return;
    worst_ = distance;
    verdict_.outcome = distance <= kAlarmLevel ? Verdict::kPass : Verdict::kFail;
    verdict_.detail =
        fmt::format("{} {} against {}, {:.1f} s.e.", name, with_error(a.value, a.error),
                    with_error(b.value, b.error), distance);
  }
  // A check that was due and could not be made must not look like a pass.
  void cannot_compare(const std::string& name) {
    worst_ = std::numeric_limits<double>::infinity();
    verdict_.outcome = Verdict::kFail;
    verdict_.detail = name + " has no error bar, so it could not be checked. Raise sweeps";
  }
  [[nodiscard]] const Verdict& verdict() const { return verdict_; }

 private:
  Verdict verdict_{Verdict::kFail, "nothing varied, so nothing could be checked. Raise sweeps"};
  double worst_ = 0;
};

}  // namespace

Verdict check_agreement(const CaseState& first, const CaseState& second) {
  const Summary a = summarise(first);
  const Summary b = summarise(second);
  Comparison comparison;
  for (const Result& one : a.results) {
    for (const Result& other : b.results) {
      if (one.observable.name != other.observable.name || one.observable.per_volume) continue;
      for (int part = 0; part < one.observable.components(); ++part) {
        comparison.add(one.observable.component_name(part), one.mean[part], other.mean[part]);
      }
    }
  }
  constexpr int kMergedBins = 4;
  const std::vector<PairBin> g = pair_correlation(first, kMergedBins);
  const std::vector<PairBin> h = pair_correlation(second, kMergedBins);
  // A bin that few pairs fall in has no Gaussian error. An empty one has none at all, and counts
  // against one that is well filled.
  const auto well_filled = [](const Measured& bin) { return bin.value > 12 * bin.error; };
  const Spec& spec = first.spec;
  const double least_contact =
      spec.core_diameter() * (spec.pair_diameters.empty()
                                  ? std::ranges::min(spec.site_radii())
                                  : std::ranges::min(spec.pair_diameters) / 2);
  for (std::size_t i = 0; i < g.size(); ++i) {
    const bool is_rough =
        (g[i].g.value > 0 && !well_filled(g[i].g)) || (h[i].g.value > 0 && !well_filled(h[i].g));
    const bool in_core =
        g[i].distance + 0.5 * kMergedBins / kPairBinsPerLength < 1.0005 * least_contact;
    if (is_rough || (!in_core && g[i].g.value * h[i].g.value == 0)) continue;
    comparison.add(fmt::format("g({:.2f})", g[i].distance), g[i].g, h[i].g);
  }
  if (!spec.is_bulk()) {
    const std::vector<PairBin> ours = density_profile(first, 16);
    const std::vector<PairBin> theirs = density_profile(second, 16);
    for (std::size_t i = 0; i < ours.size(); ++i) {
      if (well_filled(ours[i].g) && well_filled(theirs[i].g))
        comparison.add(fmt::format("density({:.2f})", ours[i].distance), ours[i].g, theirs[i].g);
    }
  }
  return comparison.verdict();
}

Verdict check_known_value(const CaseState& run, const KnownValue& known) {
  const Summary summary = summarise(run);
  const Result& result = summary[known.observable];
  Comparison comparison;
  if (!known.is_tau) {
    comparison.add(known.observable, result.mean[0], known.value);
  } else if (const auto& tau = result.estimate.tau) {
    comparison.add("tau_int(" + known.observable + ")",
                   {tau->value * summary.interval, tau->error * summary.interval}, known.value);
  } else {
    comparison.cannot_compare("tau_int(" + known.observable + ")");
  }
  return comparison.verdict();
}

}  // namespace chainswarm
