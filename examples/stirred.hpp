// A flow of disks, to copy and change (docs/own-flow.md). Chains are straight, but a share of the
// events stirs the direction.
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Stirred : FlowDefaults {
  static constexpr MoveId kId = move_id("Stirred");

  // Each parameter becomes a key.
  struct Own {
    float stir;
  };

  static MoveInfo info() {
    return {.id = kId,
            .schemes = {{.name = "stirred", .takes_kernel = false}},
            .parameters = {{&Own::stir,
                            {.name = "stir",
                             .help = "the share of events that draw a new direction",
                             .applies_to = "scheme stirred",
                             .most = 1,
                             .usual = 0.5}}},
            .is_straight = true};
  }

  // A chain begins in any direction.
  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words,
                                               const Stream<F>& /*stream*/,
                                               const Params& /*params*/) {
    return {unit_circle<F>(words[1])};
  }

  // The disk that is hit takes the move. F is one number on a GPU and a vector of them on a CPU, so
  // `select` stands for `if`.
  template <class Shape, class World, class F>
  static CHAINSWARM_FN Handover<Lifting<F, 2>, F> lift(World& /*world*/,
                                                       const Meeting<F, 2>& meeting,
                                                       const Lifting<F, 2>& incoming,
                                                       const Stream<F>& stream,
                                                       const Params& params) {
    const RandomWords<F> words = stream.draw(Purpose::kLifting);
    const Mask<F> stirs = uniform<F>(words[0]) < params.own<Own>().stir;

    // The sine of the angle from the line of centres. Among arriving chains it is uniform, so it
    // must be among those that leave.
    const F kept = cross(meeting.normal, incoming.direction);
    const F drawn = symmetric_uniform<F>(words[1]);
    const F sine = select(stirs, drawn, kept);

    const Vec<F, 2> outgoing =
        complex_product(meeting.normal, {safe_sqrt(1.0F - sine * sine), sine});
    return {{outgoing}, Mask<F>(true), meeting.centres_along_normal};
  }
};

}  // namespace chainswarm
