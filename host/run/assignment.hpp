// Gives each case of a run its engine, and settles what `auto` leaves to the machine.
#pragma once

#include "host/config/sweep.hpp"
#include "host/model/case_state.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

// As many as a card has queues.
inline constexpr std::uint64_t kMostCasesOnCard = 32;

inline bool is_to_run(const std::vector<CaseState>& cases, std::size_t index,
                      const RunOptions& options) {
  return !cases[index].finished &&
         (options.chosen ? options.chosen->contains(index) : !cases[index].is_dropped);
}

// For a case on its own. It also gets its replicas and its tiles, unless it has them.
EngineChoice assign_engine(CaseState& state, const std::vector<int>& wanted_gpus);

// For all the cases together: some go from the cards to the cores, and the rest learn how much
// company they will have.
void share_out(const std::vector<CaseState>& cases, const RunOptions& options,
               std::vector<EngineChoice>& choices);

}  // namespace chainswarm
