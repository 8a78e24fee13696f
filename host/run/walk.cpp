#include "host/run/walk.hpp"

#include "host/model/pressure.hpp"
#include "host/results/withholding.hpp"
#include "host/run/stop.hpp"

namespace chainswarm {

void Walk::watch_settling(const Spec& spec, const Plan& plan,
                          const std::vector<std::int64_t>& before, const Swarm& sampled,
                          std::uint64_t samples) {
  sweeps_run += static_cast<double>(samples) * plan.interval;
  for (const Observable& observable : observables_of(spec, plan)) {
    for (int part = 0; part < observable.components() && must_settle(spec, observable); ++part) {
      std::vector<double> means;
      for (std::size_t i = observable.channel + part; i < before.size();
           i += before.size() / sampled.range.count)
        means.push_back(observable.scale * static_cast<double>(sampled.sums[i] - before[i]) /
                        static_cast<double>(samples));
      settling[observable.component_name(part)].add(sweeps_run, std::move(means));
    }
  }
}

std::map<std::size_t, Estimate> Walk::round(const Spec& spec, Plan plan, std::uint64_t samples,
                                            const EngineChoice& choice, HeadStart* head_start) {
  plan.pair_stride = ~0U;
  Params params = params_of(spec, plan, Stage::kPilot);
  if (head_start != nullptr) params.key = head_start->key();
  const Measures measures = measures_of(spec, plan);
  Swarm sampled(params, measures, swarm.range, 0);
  sampled.positions = swarm.positions;
  sampled.chains = swarm.chains;
  sampled.reset_counts(params);
  const auto engine = choice.make(params, measures, sampled);
  const auto at_once = static_cast<std::uint64_t>(std::clamp(
      16384 * static_cast<double>(plan.legs_per_sample) / (plan.interval * spec.particles), 1.0,
      64.0));
  std::uint64_t legs = 0;
  for (const std::uint64_t end : {samples / 4, samples}) {
    const std::vector<std::int64_t> before = sampled.sums;
    const std::uint64_t count = end - legs / plan.legs_per_sample;
    while (legs < end * plan.legs_per_sample) {
      choice.activity->check_in();
      const std::uint32_t made =
          produce(*engine, plan, legs,
                  std::min({at_once, end * plan.legs_per_sample - legs,
                            head_start != nullptr ? head_start->legs_to_next_point() : at_once}));
      legs += made;
      if (head_start != nullptr) head_start->note(made, *engine, sampled);
    }
    engine->download();
    watch_settling(spec, plan, before, sampled, count);
  }
  // A start that is far from the typical box may brush the limits on its way.
  const auto box_moves = sampled.box_moves();
  check_room_of_box(spec, box_moves, 0.05 * static_cast<double>(box_moves.made));
  last_round_sweeps = static_cast<double>(sampled.total(&ChainRecord::events)) /
                      sampled.range.count / spec.particles;
  swarm.positions = sampled.positions;
  swarm.chains = sampled.chains;

  std::map<std::size_t, Estimate> estimates;
  for (const Observable& observable : observables_of(spec, plan)) {
    const bool is_target = spec.target != nullptr && observable.name == spec.target->name;
    if (observable.from_events && !is_target) continue;
    const Result result = result_of(observable, sampled, plan, samples).value_or(Result{});
    if (!observable.from_events) estimates.emplace(estimates.size(), result.estimate);
    const double error = result.relative(result.error());
    if (is_target && std::isfinite(error))
      target_cost = error * error * last_round_sweeps * result.replicas;
  }
  return estimates;
}

}  // namespace chainswarm
