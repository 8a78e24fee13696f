// A flow with a virial of its own, to copy and change (docs/own-flow.md): straight chains along
// three directions of the plane, 120 degrees apart.
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct ThreeDirections : FlowDefaults {
  static constexpr MoveId kId = move_id("ThreeDirections");

  // Users then give --scheme three-directions.
  static MoveInfo info() {
    return {.id = kId,
            .schemes = {{.name = "three-directions",
                         .takes_kernel = false,
                         .kernel = LiftingRule::kStraight}},
            .is_straight = true,
            .only_translates = true};
  }

  // The lifting variable is the default one, a direction. Only its law differs.
  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words,
                                               const Stream<F>& /*stream*/,
                                               const Params& /*params*/) {
    constexpr std::uint32_t kThirdOfTurnUnits = 0x55555555U;
    return {unit_circle<F>(multiply_wide(uniform_index<F>(words[1], 3), kThirdOfTurnUnits).low)};
  }

  // The site that is hit goes on in the same direction. With so few directions there is no average
  // over them to take, so the virial is the centres' gap along the move, and its factor is 1.
  template <class Shape, class World, class F>
  static CHAINSWARM_FN Handover<Lifting<F, 2>, F> lift(World& /*world*/,
                                                       const Meeting<F, 2>& meeting,
                                                       const Lifting<F, 2>& incoming,
                                                       const Stream<F>& /*stream*/,
                                                       const Params& /*params*/) {
    return {incoming, Mask<F>(true),
            meeting.centres_along_normal * dot(meeting.normal, incoming.direction)};
  }

  static constexpr double virial_factor(int /*dimensions*/) { return 1; }
};

}  // namespace chainswarm
