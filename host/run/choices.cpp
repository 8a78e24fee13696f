#include "host/run/choices.hpp"

#include <fmt/format.h>

#include "host/base/text.hpp"
#include "host/model/tiles.hpp"
#include "host/run/walk.hpp"

namespace chainswarm {
namespace {

// Below this many sweeps, measuring would cost more than three times the moving. Voronoi cells are
// dearest where the fluid is thin, since their search must reach far.
double cheapest_interval(const Spec& spec, const std::vector<Observable>& observables) {
  if (!fits_one_chain(spec)) return 8;  // each sample ends a round
  if (std::ranges::none_of(observables, &Observable::by_bonds))
    return std::max(spec.soft() ? 0.5 : 0.1, 2.0 / spec.particles);
  const double emptiness = std::max(0.0, 1 - effective_density(spec) / 0.7);
  return 0.5 + 3 * emptiness * emptiness;
}

// Sampling at tau/4 adds 0.5% to tau_int, and at tau/8 a quarter of that.
double interval_for_tau(const Spec& spec, const PilotFindings& found) {
  double fastest = found.slow_tau();
  for (const auto& [index, tau] : found.taus) {
    if (found.observables[index].sets_interval) fastest = std::min(fastest, tau);
  }
  const bool is_precise = !spec.sweeps && spec.target_error < 0.01;
  return std::max(fastest / (is_precise ? 8 : 4), cheapest_interval(spec, found.observables));
}

// A mean loses little at an interval of tau_int, and an average over the interval nothing.
double interval_for_mean(const Spec& spec, const PilotFindings& found) {
  const double cheapest = cheapest_interval(spec, found.observables);
  const double unhurried = cheapest * (spec.target->from_events ? 32 : 8);
  for (const auto& [index, tau] : found.taus) {
    if (found.observables[index].name == spec.target->name)
      return std::clamp(unhurried, tau / 8, std::max(tau, cheapest));
  }
  return unhurried;
}

double chosen_interval(const Spec& spec, const PilotFindings& found) {
  constexpr double kFewestSamples = 16;
  constexpr double kShortest = 1e-3;
  double wanted =
      spec.target != nullptr ? interval_for_mean(spec, found) : interval_for_tau(spec, found);
  // If the numbers will be withheld, a few quick samples will do.
  if (!found.unsettled.empty() && !spec.sweeps) wanted = std::min(wanted, 16.0);
  return std::max(
      kShortest,
      two_digits(spec.sweeps ? std::min(wanted, *spec.sweeps / kFewestSamples) : wanted));
}

double sweeps_to_change_phase(const PilotFindings& found) { return 8 * found.other_phase_lasts; }

// The start's long density waves fade slowly, and no observable of the pilot follows them. The few
// that are longer than one chain's largest box have the same small weight in any larger one. Small
// tiles carry them away more slowly: docs/accuracy.md has the measurements.
double sweeps_for_density_waves(const Spec& spec) {
  const double slowing = is_tiled(spec) ? std::max(1.0, std::sqrt(1024.0 / tile_size(spec))) : 1;
  return 100 + slowing * std::min(spec.particles, kMostParticlesOfChain) / 4;
}

double chosen_burn_in(const Spec& spec, const PilotFindings& found) {
  // Crystals melt one by one, and the pilot's few replicas lose sight of the last ones early.
  const double first_stretch =
      first_interval(spec) * static_cast<double>(samples_of_round(spec)) / 4;
  const bool may_be_melting = spec.starts_as_crystal() && found.settled_after > first_stretch;
  const double to_forget = kTausOfBurnIn * found.slowest;
  const double to_settle = (may_be_melting ? 16 : 4) * found.settled_after;
  const double least = sweeps_for_density_waves(spec);
  const double needed = std::max({to_forget, to_settle, least, sweeps_to_change_phase(found)});
  // If the numbers will be withheld, a long one would be wasted.
  return two_digits(found.unsettled.empty() ? needed : std::min(needed, 16 * least));
}

double chosen_frame_interval(const Spec& spec, const PilotFindings& found, double interval) {
  constexpr double kFewestFrames = 4;
  const double wanted = found.slow_tau() > 0 ? 2 * found.slow_tau() : 8 * interval;
  return spec.sweeps ? std::min(wanted, *spec.sweeps / kFewestFrames) : wanted;
}

}  // namespace

Times choose_times(const Spec& spec, const PilotFindings& found) {
  const double interval = spec.interval.value_or(chosen_interval(spec, found));
  return {interval, spec.burn_in.value_or(chosen_burn_in(spec, found)),
          found.unsettled.empty() ? sweeps_to_change_phase(found) : 0,
          spec.trajectory_interval.value_or(chosen_frame_interval(spec, found, interval))};
}

double least_burn_in(const Spec& spec) { return two_digits(sweeps_for_density_waves(spec)); }

double two_digits(double value) { return parse_real(fmt::format("{:.1e}", value)).value_or(value); }

}  // namespace chainswarm
