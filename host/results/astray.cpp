#include "host/results/astray.hpp"

#include <bit>

#include "host/base/errors.hpp"
#include "host/model/lattices.hpp"
#include "host/model/potentials.hpp"
#include "host/model/pressure.hpp"
#include "host/stats/medians.hpp"

namespace chainswarm {
namespace {

// Sound replicas' means are Gaussian, so none of millions lies this far from the median.
constexpr double kFarOut = 8;
// The replicas' means then differ by more than a replica's samples do.
constexpr double kSplitRhat = 1.5;

// A run this short does no harm, whatever was forecast.
constexpr std::uint64_t kHarmlessEvents = 1000000000;
constexpr double kEventsToChangePhase = 4e6;  // in each replica

// Has it run for long enough that the replicas should have mixed?
bool has_had_time(const CaseState& state, const Plan& plan) {
  return state.sweeps_done() >= std::max(2 * plan.burn_in, plan.pilot_tau > 0 ? 500.0 : 1e4);
}

// A chain that circles freely until its refreshment gives one replica a passing dip in Z.
bool has_had_many_chains(const CaseState& state, const Plan& plan) {
  const double time =
      static_cast<double>(state.legs) * static_cast<double>(plan.leg_ticks) / kTicksPerTime;
  return !state.spec.flows() ||
         time > 100 * std::min(state.spec.refresh, 100.0) * state.spec.sides()[0];
}

// Whether each of its latest blocks, which make up an eighth of the run or more, lies beyond
// `edge`.
bool stays_beyond(const CaseState& state, std::size_t replica, int channel, double edge,
                  double middle) {
  const Swarm& swarm = *state.swarm;
  const std::size_t channels = swarm.sums.size() / swarm.range.count;
  const std::size_t level =
      std::min<std::size_t>(std::bit_width(state.samples() / 32), kLevels - 1);
  const Recent& blocks = swarm.recent[(replica * kLevels + level) * channels + channel];
  return std::ranges::all_of(std::span(blocks).last(4),
                             [&](double block) { return (block - edge) * (edge - middle) > 0; });
}

}  // namespace

std::string parting_of(const CaseState& state, const Summary& summary) {
  // The means of a few particles, or of a few samples, are far from Gaussian.
  if (!state.plan || state.spec.site_count() < 16 || state.samples() < 64 ||
      state.sweeps_done() < 200 || !has_had_many_chains(state, *state.plan))
    return "";
  for (const Result& result : summary.results) {
    const Observable& observable = result.observable;
    if (!observable.is_thermodynamic || result.replicas < 8) continue;
    const SeriesSums sums = sums_of(*state.swarm, state.samples());
    const auto length = static_cast<double>(sums.samples);
    std::vector<double> means;
    for (std::size_t chain = 0; chain < result.replicas; ++chain)
      means.push_back(static_cast<double>(sums.sum(chain, observable.channel)) / length);
    const auto physical = [&](double mean) { return observable.offset + observable.scale * mean; };
    const double middle = median_of(means);
    const double spread =
        std::max(robust_spread(means), std::sqrt(result.estimate.variance / length));
    std::vector<double> strays;
    for (std::size_t replica = 0; replica < means.size(); ++replica) {
      const double mean = means[replica];
      if (std::abs(mean - middle) > kFarOut * spread &&
          stays_beyond(state, replica, observable.channel, (mean + middle) / 2, middle))
        strays.push_back(mean);
    }
    if (result.replicas >= 32 && !strays.empty()) {
      return fmt::format("{} of {} have {} near {:.4g}, and the others near {:.4g}", strays.size(),
                         means.size(), observable.name, physical(median_of(strays)),
                         physical(middle));
    }
    if (result.estimate.rhat.value_or(1) > kSplitRhat && has_had_time(state, *state.plan)) {
      return fmt::format("each keeps to its own {}, from {:.4g} to {:.4g}", observable.name,
                         physical(std::ranges::min(means)), physical(std::ranges::max(means)));
    }
  }
  return "";
}

// It depends on no clock, so a resumed run stops where an unbroken one does. One that is resumed
// after such a stop gets four times as long.
bool is_astray(const CaseState& state, const Summary& summary, double samples_needed) {
  if (!state.plan || state.samples() < 4 * state.astray_samples) return false;
  if (!state.plan->unsettled.empty()) return true;
  if (samples_needed < 2 * static_cast<double>(state.samples()) ||
      !has_had_time(state, *state.plan))
    return false;
  const bool outlives_forecast =
      (state.spec.target != nullptr ? state.plan->pilot_cost : state.plan->pilot_tau) > 0 &&
      state.sweeps_done() > 16 * forecast_sweeps(state.spec, *state.plan, state.replicas) &&
      summary.events > kHarmlessEvents;
  // Small systems change phase to and fro, and need only some more time.
  const bool has_run_on = !state.plan->chose_burn_in ||
                          state.sweeps_done() * state.spec.particles > kEventsToChangePhase;
  return outlives_forecast || (has_run_on && !parting_of(state, summary).empty());
}

bool would_freeze(const Spec& spec) {
  return !spec.has_angle() && !spec.is_mixture() && !spec.soft() && !spec.starts_as_crystal() &&
         !spec.has_walls() && density_as_fluid(spec) > freezing_density(spec.dimensions()) + 0.02;
}

std::string remedy_for_freezing(const Spec& spec) {
  const Lattice& lattice = closest_packing(spec.dimensions());
  const std::uint32_t count = cells_for(lattice, spec.particles)
                                  ? spec.particles
                                  : counts_near(lattice, spec.particles).back();
  return fmt::format(
      "Equal hard {} freeze near a density of {:.3g}, each replica in its own time, and with "
      "defects that stay. For the crystal, start from a lattice: --start {} --particles {}. For "
      "the "
      "fluid, {}lower {}.",
      spec.shape->name, freezing_density(spec.dimensions()), lattice.name, count,
      spec.asks_for_fluid ? "" : "give --start random, or ",
      spec.pressure ? "pressure" : "density");
}

std::string remedy_for_slowness(const Spec& spec) {
  if (would_freeze(spec)) return remedy_for_freezing(spec);
  const std::string held = spec.pressure ? "pressure" : "density";
  if (spec.starts_as_crystal())
    return "The crystal may be melting. For the fluid, give --start random, and for the crystal, "
           "raise " +
           held + ".";
  if (attracts(spec))
    return "The system is separating into phases, freezing or turning into a glass. Raise "
           "temperature, or start from the phase that you want.";
  if (spec.is_mixture() && spec.swaps == 0)
    return "A dense mixture turns into a glass. Add --swaps 0.2, or lower " + held + ".";
  return fmt::format("The system is freezing or turning into a glass{}. Lower {}.",
                     spec.has_field() ? ", or is caught in the field's troughs" : "",
                     spec.has_field() ? "field or density" : held);
}

}  // namespace chainswarm
