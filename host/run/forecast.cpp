#include "host/run/forecast.hpp"

#include "host/base/errors.hpp"
#include "host/model/tiles.hpp"
#include "host/results/astray.hpp"
#include "host/run/assignment.hpp"
#include "host/run/case_run.hpp"
#include "host/run/pilot.hpp"
#include "host/run/schedule.hpp"
#include "host/run/timing.hpp"

namespace chainswarm {
namespace {

constexpr double kEventsOfShortPilot = 5e7;
constexpr double kSecondsOfTrial = 1.5;

struct Trial {
  double sweeps;
  double seconds_of_starts;
  bool went_astray;
};

// The length under target_error follows from many rules. So a few replicas begin the run, for the
// error that so few would reach in the same length.
Trial try_out(const CaseState& planned, const EngineChoice& choice,
              const std::optional<HeadStart>& head_start) {
  const EngineChoice engine = pilot_engine(planned.spec, choice);
  CaseState state = planned;
  state.shard = {};
  state.replicas = std::min(planned.replicas, fits_one_chain(state.spec) ? 64U : 1U);
  state.spec.target_error *= std::sqrt(static_cast<double>(planned.replicas) / state.replicas);
  state.spec.self_check = false;
  state.spec.series = state.spec.trajectory = 0;
  const Stopwatch watch;
  CaseRun run(state, nullptr, engine, head_start);
  const double starts = watch.seconds() * planned.range().count / state.replicas;
  while (!state.spec.sweeps && !run.is_over() && watch.seconds() < kSecondsOfTrial) run.work(0.1);
  // A card makes its starts as much faster as it holds more of them.
  return {run.is_over() ? state.sweeps_done() : run.sweeps_in_all(),
          starts * engine.capacity() / choice.capacity(), state.stopped_astray()};
}

Rates rates_of(const CaseState& state, Plan plan, const EngineChoice& choice) {
  const std::uint32_t timed = std::min(state.replicas, choice.capacity_for(state.spec));
  plan.bond_replicas = static_cast<std::uint32_t>(
      std::ceil(timed * std::min(1.0, static_cast<double>(plan.bond_replicas) / state.replicas)));
  return measure_rates(state.settled(), plan, choice, choice.id == EngineId::kCuda ? 0.3 : 0.05);
}

}  // namespace

Forecast forecast(CaseState state, const EngineChoice& choice) {
  const Spec& spec = state.spec;
  if (spec.anneals())
    throw InputError(
        "--dry-run cannot forecast annealing. Its time is in proportion to replicas, so try a "
        "few.");
  const double ranks = cluster::place().size;
  if (state.plan && state.has_replicas()) {
    const double events = load_of(state).work / work_of_event(spec);
    return {state,
            choice.id,
            state.range().count,
            std::max(state.sweeps_done(), forecast_sweeps(spec, *state.plan, state.replicas)),
            events / rates_of(state, *state.plan, choice).sampling / ranks,
            footprint_of(state, choice),
            !state.plan->pilot_resolved,
            state.astray_samples > 0 ? remedy_for_slowness(spec) : ""};
  }

  CaseState piloted = state;
  // A forecast for target_error needs tau_int, even where nothing is left for a pilot to choose.
  if (!spec.sweeps) piloted.spec.burn_in.reset();
  if (spec.burn_in) piloted.spec.replicas = state.replicas;
  const Stopwatch watch;
  const std::optional<HeadStart> head_start = run_pilot(piloted, choice, kEventsOfShortPilot);
  state.replicas = piloted.replicas;
  Plan& plan = state.plan.emplace(piloted.plan.value_or(Plan{}));
  const std::uint32_t replicas = state.range().count;
  const bool is_burnt_in = !spec.burn_in && head_start && head_start->serves(state, state.range());
  const bool has_pilot = !spec.burn_in || !spec.interval;
  double seconds = has_pilot || spec.sweeps ? watch.seconds() : 0;
  const bool is_unsettled = !plan.unsettled.empty();
  if (spec.burn_in) plan.unsettled.clear();
  // One that does not settle has the whole pilot, whose last round is most of it, and ends soon.
  if (!plan.unsettled.empty()) seconds *= 16;

  // Under MPI, the other ranks take no part in this.
  const Trial trial = ranks > 1 ? Trial{forecast_sweeps(spec, plan, state.replicas), 0, false}
                                : try_out(state, choice, head_start);
  plan.burn_in = spec.burn_in.value_or(plan.burn_in);
  const Rates rates = rates_of(state, plan, choice);
  seconds += trial.seconds_of_starts +
             static_cast<double>(replicas) * spec.particles *
                 ((is_burnt_in ? 0 : plan.burn_in) / rates.bare + trial.sweeps / rates.sampling) /
                 ranks;
  const bool is_hopeless =
      is_unsettled || trial.went_astray || (!plan.pilot_resolved && would_freeze(spec));
  CaseState as_long = state;
  as_long.spec.sweeps = trial.sweeps;
  return {state,
          choice.id,
          replicas,
          trial.sweeps,
          seconds,
          footprint_of(as_long, choice),
          !plan.pilot_resolved,
          is_hopeless ? remedy_for_slowness(spec) : ""};
}

double peak_memory(std::vector<Forecast> cases) {
  std::ranges::sort(cases, std::greater{},
                    [](const Forecast& one) { return one.footprint.memory; });
  double together = 0;
  std::array<std::size_t, 2> alike{};
  for (const Forecast& one : cases) {
    const bool is_on_card = one.engine == EngineId::kCuda;
    if (together > 0 && together + one.footprint.memory > available_memory_bytes() / 2) continue;
    if (alike[is_on_card ? 1 : 0]++ < (is_on_card ? kMostCasesOnCard : 1))
      together += one.footprint.memory;
  }
  // One that has ended waits to be written while the next runs, and every summary is kept.
  return together + (cases.size() > 1 ? cases.front().footprint.disk : 0) +
         4e4 * static_cast<double>(cases.size());
}

}  // namespace chainswarm
