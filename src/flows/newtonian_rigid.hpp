// Newtonian chains for rigid bodies (docs/method.md, "Newtonian chains for bodies").
//
// Every body keeps a Gaussian velocity and spin. The mover travels as under the rigid flow, and an
// event exchanges the two bodies' parts along the contact. As for disks, the clock counts length.
#pragma once

#include "src/flows/kept_motion.hpp"
#include "src/flows/rigid_motion.hpp"

namespace chainswarm {

struct NewtonianRigid : FlowDefaults {
  static constexpr MoveId kId = move_id("NewtonianRigid");

  static MoveInfo info() {
    MoveInfo move = rigid_info(kId, {.name = "newtonian", .takes_kernel = false, .is_best = true});
    move.columns = {.velocities = 1, .spins = 1};
    move.needs_refresh = [](const Situation&) -> std::string {
      return "events conserve energy and momentum";
    };
    return move;
  }

  // The mover's rows of velocity and spin are out of date until it loses the move.
  template <class F, int Dim>
  struct Lifting {
    Vec<F, 3> direction;  // the centre's velocity, and then the spin, over the speed
    F speed;
  };

  template <class Shape, class F, class World>
  static CHAINSWARM_FN void release(World& world, Mask<F> due, Word<F> site,
                                    const Stream<F>& stream, const Params& params) {
    if (!world.anyone(due)) return;
    renew_motion<Shape::kDim>(world, due, Shape::template particle_of<F>(site, params), stream,
                              params);
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words, const Stream<F>& stream,
                                               const Params& /*params*/) {
    return {uniform_direction<F, 3>(words[1], words[2]),
            chi<F, 4>(stream.draw(Purpose::kRefreshMagnitude))};
  }

  template <class F>
  static CHAINSWARM_FN Arc<F, false> path_of_centre(const Lifting<F, 2>& lifting,
                                                    const Params& params) {
    const Vec<F, 3>& unit = lifting.direction;
    return {{unit[0], unit[1]}, unit[2] * params.own<RigidOwn>().inverse_arm};
  }

  template <class Shape, class F>
  static CHAINSWARM_FN RigidPaths<Shape, F> paths(const Lifting<F, 2>& lifting,
                                                  const Mover<Shape, F>& mover,
                                                  const Params& params) {
    return {path_of_centre(lifting, params), mover.axis, params};
  }

  template <class F>
  static CHAINSWARM_FN Lifting<F, 2> steered(const Lifting<F, 2>& lifting,
                                             const Vec<F, 2>& velocity) {
    return {{velocity[0], velocity[1], lifting.direction[2]}, lifting.speed};
  }

  template <class F>
  static CHAINSWARM_FN Lifting<F, 2> normalised(const Lifting<F, 2>& lifting) {
    return {renormalised(lifting.direction), lifting.speed};
  }

  // A true elastic collision would not be exact: it does not keep the flux of the one body that
  // moves.
  template <class Shape, class World, class F>
  static CHAINSWARM_FN Handover<Lifting<F, 2>, F> lift(World& world, const Meeting<F, 2>& meeting,
                                                       const Lifting<F, 2>& incoming,
                                                       const Stream<F>& stream,
                                                       const Params& params) {
    const Leverage<F> mover = leverage_of(meeting.mover_arm, meeting.normal, params);
    const Leverage<F> target = leverage_of(meeting.target_arm, meeting.normal, params);
    const Vec<F, 3> our_axis = closing_direction(meeting.normal, mover);
    const Vec<F, 3> their_axis = closing_direction(meeting.normal, target);
    const Vec<F, 3> ours = incoming.speed * incoming.direction;
    const Vec<F, 3> theirs =
        kept_motion<F>(world, Shape::template particle_of<F>(meeting.target, params), params);
    const F closing = dot(ours, our_axis);
    const F exchanged = closing - dot(theirs, their_axis);

    const Mask<F> passes = passes_on(stream.draw(Purpose::kLifting)[0], mover.gain, target.gain);
    keep_motion<F>(world, meeting.happens && passes,
                   Shape::template particle_of<F>(meeting.mover, params),
                   add_scaled(-exchanged, our_axis, ours), params);
    const Vec<F, 3> next = select(passes, add_scaled(exchanged, their_axis, theirs),
                                  add_scaled(-2.0F * closing, our_axis, ours));
    const F speed = safe_sqrt(dot(next, next));
    return {{(1.0F / speed) * next, speed},
            passes,
            meeting.centres_along_normal / (mover.gain + target.gain)};
  }

  template <class F>
  static CHAINSWARM_FN Lifting<F, 2> rebounded(const Lifting<F, 2>& lifting,
                                               const Vec<F, 2>& /*normal*/) {
    return {F(-1.0F) * lifting.direction, lifting.speed};
  }

  template <class F>
  static CHAINSWARM_FN Handover<Lifting<F, 2>, F> reflected(const Lifting<F, 2>& lifting,
                                                            const Vec<F, 2>& normal,
                                                            const Vec<F, 2>& arm,
                                                            const Params& params) {
    const auto next = off_wall(lifting.direction, normal, arm, params);
    return {{next.lifting, lifting.speed}, next.passes, next.virial};
  }

  static constexpr double virial_factor(int /*dimensions*/) { return 2; }
};

}  // namespace chainswarm
