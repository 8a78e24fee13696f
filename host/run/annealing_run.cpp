#include "host/run/annealing_run.hpp"

#include "host/model/packing.hpp"
#include "host/run/case_run.hpp"
#include "host/run/scatter.hpp"
#include "host/run/stop.hpp"
#include "kernels/parallel.hpp"

namespace chainswarm {

void begin_populations(const Spec& spec, const AnnealingStage& first, std::uint32_t size,
                       Swarm& swarm, int threads) {
  scatter_as_ideal_gas(spec, first.params, swarm, threads);
  const std::vector<TermSums> terms =
      terms_of_first(first.params, {}, swarm, spec.soft() ? swarm.range.count : 0, threads);
  const int energy = first_term_of("energy");
  parallel_for(swarm.range.count, threads, [&](std::size_t index) {
    Lineage<float>& lineage = swarm.chains[index].lineage;
    lineage.family = static_cast<std::uint32_t>(index % size * std::min(size, kFamilies) / size);
    if (spec.soft()) lineage.energy = static_cast<float>(terms[index][energy]) / kEnergyUnits;
    if (worst_overlap(first.params, swarm.positions_of(index)).depth > 0) lineage.energy = kNever;
  });
}

AnnealingRun::AnnealingRun(CaseState& state, std::shared_ptr<Swarm> own, EngineChoice choice)
    : state_(state),
      plan_(state.plan.value_or(Plan{})),
      choice_(std::move(choice)),
      checked_earlier_(state.checked),
      own_(std::move(own)) {
  choice_.activity->enter(Phase::kStarts);
  const Populations populations = populations_of(state.spec);
  if (!own_) {
    const cluster::Place& place = cluster::place();
    own_ = std::make_shared<Swarm>(state.params(), measures_of(state.spec, plan_),
                                   state.range().part(place.rank, place.size, populations.size), 0);
    begin_populations(state.spec, stage(0), populations.size, *own_, choice_.threads);
  }
  if (state.spec.self_check && choice_.id != EngineId::kReference)
    self_check_.emplace(state, choice_).try_annealing(*own_, stage(state.legs));
  state.swarm = nullptr;
  state.engine = name_of(choice_.id);
  join_provenance(state.provenance, provenance_with(choice_.gpus));
  annealer_ = choice_.make_annealer(populations, *own_);
}

AnnealingStage AnnealingRun::stage(std::uint64_t number) const {
  return stage_of(state_.spec, state_.key, plan_.rungs, static_cast<std::uint32_t>(number));
}

double AnnealingRun::events_in(std::uint64_t stages) const {
  return static_cast<double>(stages) * plan_.interval * state_.spec.particles *
         state_.range().count;
}

// A population that dies out ends the case at the stage before, on every rank.
void AnnealingRun::work(double seconds) {
  choice_.activity->enter(Phase::kProduction);
  const Stopwatch watch;
  double elapsed = 0;
  while (!state_.finished && elapsed < seconds) {
    const AnnealingStage next = stage(state_.legs);
    const bool has_died = cluster::maximum(annealer_->weigh(next) ? 0 : 1) > 0;
    if (has_died && state_.legs == 0)
      throw InputError(
          "{}: every replica of a population has an overlap in its first gas. Raise replicas.",
          describe(state_.spec));
    if (!has_died) annealer_->resample_and_run(next);
    state_.finished = has_died || ++state_.legs == plan_.rungs.size();
    elapsed = cluster::maximum(watch.seconds());
  }
  state_.seconds += elapsed;
  choice_.activity->events = events_done();
  choice_.activity->events_in_all = events_in_all();
}

void AnnealingRun::collect() {
  choice_.activity->enter(Phase::kSaving);
  annealer_->download();
  if (self_check_) {
    // At the end there is no next stage, so the replicas run the last one's chains once more.
    AnnealingStage next = stage(state_.legs - one_if(state_.finished));
    if (state_.finished) next.rescaled_from.reset();
    self_check_->try_annealing(*own_, next);
    state_.checked = self_check_->with_earlier(checked_earlier_);
  }
  state_.worst_overlap = cluster::maximum(audit(state_.spec_of_replicas(), *own_, choice_.threads));
  state_.swarm = cluster::gather(std::make_shared<Swarm>(*own_));
}

}  // namespace chainswarm
