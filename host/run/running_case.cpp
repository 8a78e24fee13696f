#include "host/run/running_case.hpp"

#include "host/run/annealing_run.hpp"
#include "host/run/case_run.hpp"
#include "host/run/pilot.hpp"

namespace chainswarm {

std::unique_ptr<RunningCase> begin_case(CaseState& state, std::shared_ptr<Swarm> own,
                                        const EngineChoice& choice,
                                        const std::optional<HeadStart>& head_start) {
  if (state.spec.anneals()) return std::make_unique<AnnealingRun>(state, std::move(own), choice);
  return std::make_unique<CaseRun>(state, std::move(own), choice, head_start);
}

CaseState run_to_end(const Spec& spec, const EngineChoice& choice) {
  CaseState state(spec);
  state.replicas = spec.replicas.value_or(choice.replicas_for(spec));
  const std::optional<HeadStart> head_start = run_pilot(state, choice);
  const auto run = begin_case(state, nullptr, choice, head_start);
  while (!run->is_over()) run->work(1);
  run->collect();
  return state;
}

}  // namespace chainswarm
