// Newtonian chains (Klement and Engel, 2019): every particle keeps a Gaussian velocity, and an
// event exchanges the components along its normal.
//
// The clock counts length, so that the pressure does not follow the slow wandering of the kinetic
// energy. On that clock a mover is more likely to be fast, by one degree of freedom in the law of
// its speed (docs/method.md, "Newtonian chains").
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Newtonian : FlowDefaults {
  static constexpr MoveId kId = move_id("Newtonian");

  static MoveInfo info() {
    return {.id = kId,
            .schemes = {{.name = "newtonian", .takes_kernel = false, .is_best = true}},
            .columns = {.velocities = 1},
            .is_straight = true,
            .needs_refresh = [](const Situation&) -> std::string {
              return "events conserve energy and momentum";
            }};
  }

  // The mover's row of velocities is out of date until it loses the move.
  template <class F, int Dim>
  struct Lifting {
    Vec<F, Dim> direction;
    F speed;
  };

  template <class Shape, class F, class World>
  static CHAINSWARM_FN void release(World& world, Mask<F> due, Word<F> site,
                                    const Stream<F>& stream, const Params& params) {
    if (!world.anyone(due)) return;
    world.barrier();
    world.set_row(due, velocity_row(params.rows, site),
                  as_row(gaussian_velocity<Shape::kDim>(stream)));
    world.barrier();
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                 const Stream<F>& stream,
                                                 const Params& /*params*/) {
    return {uniform_direction<F, Dim>(words[1], words[2]),
            chi<F, Dim + 1>(stream.draw(Purpose::kRefreshMagnitude))};
  }

  template <class Shape, class World, class F, int Dim>
  static CHAINSWARM_FN Handover<Lifting<F, Dim>, F> lift(World& world,
                                                         const Meeting<F, Dim>& meeting,
                                                         const Lifting<F, Dim>& incoming,
                                                         const Stream<F>& /*stream*/,
                                                         const Params& params) {
    const Vec<F, Dim> theirs =
        values_in<F, Dim>(world.row(velocity_row(params.rows, meeting.target)));
    const Vec<F, Dim> ours = incoming.speed * incoming.direction;
    const Vec<F, Dim> exchanged = dot(ours - theirs, meeting.normal) * meeting.normal;
    world.barrier();
    world.set_row(meeting.happens, velocity_row(params.rows, meeting.mover),
                  as_row(ours - exchanged));
    world.barrier();
    const Vec<F, Dim> next = theirs + exchanged;
    const F speed = safe_sqrt(dot(next, next));
    return {{(1.0F / speed) * next, speed}, Mask<F>(true), meeting.centres_along_normal};
  }
};

}  // namespace chainswarm
