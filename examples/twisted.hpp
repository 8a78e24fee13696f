// A lifting rule for bodies that turn, to copy and change (docs/own-flow.md). Bodies travel as
// under `rigid`, and each event turns some of their sliding into rolling.
#pragma once

#include <tuple>

#include "src/flows/rigid.hpp"
#include "src/shapes/dimers.hpp"

namespace chainswarm {

struct Twisted : Rigid {
  static constexpr MoveId kId = move_id("Twisted");
  // Any of Dimers, Bodies (in the plane) and Solids (in space). Each adds to the build.
  using Shapes = std::tuple<Dimers>;

  struct Own {
    RigidOwn rigid;
    float twist;
  };

  static MoveInfo info() {
    MoveInfo move = Rigid::info();
    move.id = kId;
    move.schemes = {{.name = "twisted", .takes_kernel = false}};
    move.parameters.emplace_back(
        &Own::twist, ParameterInfo{.name = "twist",
                                   .help = "the sine of the angle from sliding towards rolling",
                                   .applies_to = "scheme twisted",
                                   .least = -1,
                                   .most = 1,
                                   .usual = 0.5});
    return move;
  }

  // The motion (velocity, spin) is a unit vector. One of its parts closes the contact, and sets the
  // rate of events, so it must keep its size. The other two may be turned at will.
  template <class Shape, class World, class F>
  static CHAINSWARM_FN Handover<Lifting<F, 2>, F> lift(World& /*world*/,
                                                       const Meeting<F, 2>& meeting,
                                                       const Lifting<F, 2>& incoming,
                                                       const Stream<F>& stream,
                                                       const Params& params) {
    const Vec<F, 2>& normal = meeting.normal;
    const Leverage<F> mover = leverage_of(meeting.mover_arm, normal, params);
    const Leverage<F> target = leverage_of(meeting.target_arm, normal, params);
    const Vec<F, 3> motion{incoming.velocity[0], incoming.velocity[1], incoming.spin};
    const Vec<F, 3> sliding{-normal[1], normal[0], F(0.0F)};
    const Vec<F, 3> closing = closing_direction(normal, mover);

    const F sine(params.own<Own>().twist);
    const Vec<F, 2> across =
        complex_product(Vec<F, 2>{dot(motion, sliding), dot(motion, cross(closing, sliding))},
                        {safe_sqrt(1.0F - sine * sine), sine});

    // Either the body that is hit goes on, or the mover backs away.
    const Mask<F> passes = passes_on(stream.draw(Purpose::kLifting)[0], mover.gain, target.gain);
    const Vec<F, 3> opening = select(passes, closing_direction(normal, target), F(-1.0F) * closing);
    const Vec<F, 3> next =
        dot(motion, closing) * opening + across[0] * sliding + across[1] * cross(opening, sliding);
    return {{{next[0], next[1]}, next[2]},
            passes,
            meeting.centres_along_normal / (mover.gain + target.gain)};
  }
};

}  // namespace chainswarm
