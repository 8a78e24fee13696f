// The base of the moves that no scheme names: the host calls them to pack or rescale replicas.
#pragma once

#include "src/state/chain.hpp"
#include "src/state/move_info.hpp"

namespace chainswarm {

template <MoveId Id>
struct Chore {
  static constexpr MoveId kId = Id;

  static MoveInfo info() { return {.id = kId, .schemes = {}, .flows = false}; }

  template <class Visit>
  static CHAINSWARM_FN void for_each_idle(Visit visit) {
    for_each_of_event_chains(visit);
    visit(&ChainRecord::events);
    visit(&ChainRecord::proposals);
  }

  static constexpr double virial_factor(int /*dimensions*/) { return 0; }
};

}  // namespace chainswarm
