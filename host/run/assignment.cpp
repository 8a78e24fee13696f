#include "host/run/assignment.hpp"

#include "host/base/errors.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {
namespace {

// For a new case. A file records the size, which from then on is as if it had been given.
void fit_tiles(CaseState& state, const EngineChoice& choice) {
  const double room = choice.id == EngineId::kCuda ? choice.capacity() * cluster::place().size : 0;
  // All the cards of a rank take whole replicas.
  const double cards = std::max<double>(1, choice.gpus.size()) * cluster::place().size;
  state.spec.tile = static_cast<std::uint32_t>(cluster::maximum(
      tile_size_on_cards(state.spec, room / std::max<double>(cards, state.replicas))));
  state.key = key_of(config_of(state.spec));
}

std::uint32_t chains_of_rank(const CaseState& state) {
  return state.range().count / cluster::place().size * tile_count(state.spec);
}

std::vector<std::size_t> cases_on_cards(const std::vector<CaseState>& cases,
                                        const RunOptions& options,
                                        const std::vector<EngineChoice>& choices) {
  std::vector<std::size_t> indices;
  for (std::size_t index = 0; index < cases.size(); ++index) {
    if (is_to_run(cases, index, options) && choices[index].id == EngineId::kCuda)
      indices.push_back(index);
  }
  return indices;
}

// A user who names cards or a team means to have them.
void move_small_cases_to_cores(const std::vector<CaseState>& cases, const RunOptions& options,
                               std::vector<EngineChoice>& choices) {
  std::vector<std::size_t> free_to_move;
  std::vector<std::uint32_t> chains;
  for (const std::size_t index : cases_on_cards(cases, options, choices)) {
    const Spec& spec = cases[index].spec;
    if (spec.engine != EngineId::kAuto || spec.team != 0 || !options.gpus.empty()) continue;
    free_to_move.push_back(index);
    chains.push_back(chains_of_rank(cases[index]));
  }
  if (free_to_move.empty()) return;
  for (const std::size_t place : better_on_cores(chains, choices[free_to_move[0]].threads))
    choices[free_to_move[place]] = choices[free_to_move[place]].on_cores();
}

}  // namespace

EngineChoice assign_engine(CaseState& state, const std::vector<int>& wanted_gpus) {
  const Spec& spec = state.spec;
  EngineChoice choice = choose_engine(spec, wanted_gpus);
  if (!spec.replicas) {
    state.replicas = static_cast<std::uint32_t>(cluster::maximum(choice.replicas_for(spec))) *
                     cluster::place().size;
  }
  if (!spec.tile && is_tiled(spec) && state.shard.count == 1) fit_tiles(state, choice);
  return choice;
}

void share_out(const std::vector<CaseState>& cases, const RunOptions& options,
               std::vector<EngineChoice>& choices) {
  if (!options.gpus.empty() && std::ranges::count(choices, EngineId::kCuda, &EngineChoice::id) == 0)
    throw InputError("gpus applies only to engine cuda, and there is no such case. Remove it.");
  move_small_cases_to_cores(cases, options, choices);

  // Under MPI, cases run one at a time.
  const std::vector<std::size_t> sharing = cases_on_cards(cases, options, choices);
  if (cluster::place().size > 1 || sharing.size() < 2) return;
  std::uint64_t chains = 0;
  for (const std::size_t index : sharing) chains += chains_of_rank(cases[index]);
  const std::uint64_t others = std::min<std::uint64_t>(sharing.size(), kMostCasesOnCard) - 1;
  for (EngineChoice& choice : choices)
    choice.company_replicas = static_cast<std::uint32_t>(chains / sharing.size() * others);
}

}  // namespace chainswarm
