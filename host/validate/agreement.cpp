// Statistical checks: one run against another, or against a known value.
#include <fmt/format.h>

#include "host/base/format.hpp"
#include "host/model/surroundings.hpp"
#include "host/results/summary.hpp"
#include "host/validate/checks.hpp"

namespace chainswarm {
namespace {

// A count that is small has no Gaussian error.
bool well_filled(const Measured& count) { return count.value > 12 * count.error; }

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

// N (2 sigma)^d / V of the sites between two distances from the floor or the round wall.
Measured density_between(const CaseState& run, double near, double far) {
  const Spec& spec = run.spec;
  const std::vector<PairBin> profile = density_profile(run);
  const double width = 2 * profile.front().distance;
  const double unit = spec.density * spec.number_per_density() * spec.sites_per_particle();
  Measured sum{0, 0};
  for (const PairBin& bin : profile) {
    const double middle =
        spec.walls == WallsId::kBall ? spec.sides()[1] / 2 - bin.distance : bin.distance;
    const double share =
        std::max(0.0, std::min(far, middle + width / 2) - std::max(near, middle - width / 2)) /
        (far - near);
    sum = {sum.value + unit * share * bin.g.value,
           std::hypot(sum.error, unit * share * bin.g.error)};
  }
  return sum;
}

}  // namespace

Verdict check_agreement(const CaseState& first, const CaseState& second) {
  const Summary a = summarise(first);
  const Summary b = summarise(second);
  Comparison comparison;
  for (const Result& one : a.results) {
    for (const Result& other : b.results) {
      if (one.observable.name != other.observable.name || one.observable.per_volume) continue;
      const bool may_be_rare = one.observable.per_floor || one.observable.inserted >= 0;
      if (may_be_rare && !(well_filled(one.mean[0]) && well_filled(other.mean[0]))) continue;
      for (int part = 0; part < one.observable.components(); ++part) {
        comparison.add(one.observable.component_name(part), one.mean[part], other.mean[part]);
      }
    }
  }
  for (const Derived& one : a.derived) {
    if (first.spec.insertions == 0) comparison.add(one.name, one.mean, b.mean_of(one.name));
  }
  if (first.spec.anneals()) return comparison.verdict();
  constexpr int kMergedBins = 4;
  const std::vector<PairBin> g = pair_correlation(first, kMergedBins);
  const std::vector<PairBin> h = pair_correlation(second, kMergedBins);
  const Spec& spec = first.spec;
  // The centres of convex bodies come closer than the balls round them would.
  const double least_contact =
      (spec.hull ? 0 : spec.core_diameter()) * (spec.pair_diameters.empty()
                                                    ? std::ranges::min(spec.site_radii())
                                                    : std::ranges::min(spec.pair_diameters) / 2);
  // An empty bin has no error at all, and counts against one that is well filled.
  for (std::size_t i = 0; i < std::min(g.size(), h.size()); ++i) {
    const bool is_rough =
        (g[i].g.value > 0 && !well_filled(g[i].g)) || (h[i].g.value > 0 && !well_filled(h[i].g));
    const bool in_core =
        g[i].distance + 0.5 * kMergedBins / kPairBinsPerLength < 1.0005 * least_contact;
    if (is_rough || (!in_core && g[i].g.value * h[i].g.value == 0)) continue;
    comparison.add(fmt::format("g({:.2f})", g[i].distance), g[i].g, h[i].g);
  }
  const auto add_curve = [&](const char* name, auto curve_of, int merged) {
    const std::vector<PairBin> ours = curve_of(first, merged);
    const std::vector<PairBin> theirs = curve_of(second, merged);
    for (std::size_t i = 0; i < std::min(ours.size(), theirs.size()); ++i) {
      if (well_filled(ours[i].g) && well_filled(theirs[i].g))
        comparison.add(fmt::format("{}({:.2f})", name, ours[i].distance), ours[i].g, theirs[i].g);
    }
  };
  if (spec.has_profile()) add_curve("density", density_profile, 16);
  add_curve("g_centres", centre_correlation, 2 * kMergedBins);
  return comparison.verdict();
}

Verdict check_known_value(const CaseState& run, const KnownValue& known) {
  Comparison comparison;
  if (const auto& height = known.height) {
    comparison.add(fmt::format("{} at {:g}", known.observable, *height),
                   density_between(run, *height - 0.02, *height + 0.02), known.value);
    return comparison.verdict();
  }
  const Summary summary = summarise(run);
  if (!known.is_tau) {
    comparison.add(known.observable, summary.mean_of(known.observable), known.value);
  } else if (const auto& tau = summary[known.observable].estimate.tau) {
    comparison.add("tau_int(" + known.observable + ")",
                   {tau->value * summary.interval, tau->error * summary.interval}, known.value);
  } else {
    comparison.cannot_compare("tau_int(" + known.observable + ")");
  }
  return comparison.verdict();
}

// Z falls as the volume grows, so their errors may add up.
Verdict check_equation_of_state(const CaseState& run) {
  const Summary summary = summarise(run);
  const Measured z = summary.mean_of("Z");
  const Measured volume = summary.mean_of("volume");
  const double pressure = run.spec.pressure.value_or(0);
  Comparison comparison;
  comparison.add("Z", {z.value, z.error + pressure * volume.error}, {pressure * volume.value, 0});
  return comparison.verdict();
}

// By a line through the logarithms of two stretches of whole bins. The error allows for its bend.
Verdict check_contact(const CaseState& run) {
  const Spec& spec = run.spec;
  const double radius = spec.site_radii().front();
  const double bin = 2 * density_profile(run).front().distance;
  const double first = std::ceil(radius / bin - 1e-6) * bin;
  const double width = std::ceil(0.04 * radius / bin) * bin;
  const Measured near = density_between(run, first, first + width);
  const Measured far = density_between(run, first + width, first + 2 * width);
  const double beyond = 0.5 + (first - radius) / width;
  double contact = near.value * std::pow(near.value / far.value, beyond);
  const double error =
      std::hypot((1 + beyond) * near.error / near.value, beyond * far.error / far.value,
                 width * width / (radius * radius));
  if (!(error < 0.1) || 2 * (first + 2 * width) > spec.sides()[1] || width > 0.1 * radius)
    return {Verdict::kNotRun, "the profile is too rough to find the density at contact"};
  // The sites' centres keep to a smaller sphere than the wall.
  if (spec.walls == WallsId::kBall)
    contact *= std::pow(1 - 2 * radius / spec.sides()[1], spec.dimensions() - 1);
  Comparison comparison;
  comparison.add("wall_pressure", summarise(run)["wall_pressure"].mean[0],
                 {contact, contact * error});
  return comparison.verdict();
}

Verdict check_weight(const CaseState& run, const CaseState& upside_down) {
  const Spec& spec = run.spec;
  const Measured floor = summarise(run)["wall_pressure"].mean[0];
  const Measured ceiling = summarise(upside_down)["wall_pressure"].mean[0];
  Comparison comparison;
  comparison.add(
      "floor less ceiling", {floor.value - ceiling.value, std::hypot(floor.error, ceiling.error)},
      {std::ldexp(spec.gravity * spec.site_count() / floor_area(spec), spec.dimensions()), 0});
  return comparison.verdict();
}

}  // namespace chainswarm
