// Any rigid body turns about a fixed point of the plane (docs/method.md, "The rigid flow").
#pragma once

#include "src/flows/rigid_motion.hpp"

namespace chainswarm {

struct Rigid : FlowDefaults {
  static constexpr MoveId kId = move_id("Rigid");

  static MoveInfo info() {
    MoveInfo move = rigid_info(kId, {.name = "rigid"});
    move.needs_refresh = [](const Situation&) -> std::string {
      return "a body can circle without meeting anything";
    };
    return move;
  }

  // Together they are a unit vector in three dimensions.
  template <class F, int Dim>
  struct Lifting {
    Vec<F, 2> velocity;  // of the centre
    F spin;              // the arm times the angular velocity
  };

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words,
                                               const Stream<F>& /*stream*/,
                                               const Params& /*params*/) {
    const Vec<F, 3> unit = uniform_direction<F, 3>(words[1], words[2]);
    return {{unit[0], unit[1]}, unit[2]};
  }

  template <class F>
  static CHAINSWARM_FN Arc<F, false> path_of_centre(const Lifting<F, 2>& lifting,
                                                    const Params& params) {
    return {lifting.velocity, lifting.spin * params.own<RigidOwn>().inverse_arm};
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
    return {velocity, lifting.spin};
  }

  template <class F>
  static CHAINSWARM_FN Lifting<F, 2> normalised(const Lifting<F, 2>& lifting) {
    const Vec<F, 3> unit =
        renormalised(Vec<F, 3>{lifting.velocity[0], lifting.velocity[1], lifting.spin});
    return {{unit[0], unit[1]}, unit[2]};
  }

  template <class F>
  static CHAINSWARM_FN Lifting<F, 2> rebounded(const Lifting<F, 2>& lifting,
                                               const Vec<F, 2>& /*normal*/) {
    return {F(-1.0F) * lifting.velocity, -lifting.spin};
  }

  template <class F>
  static CHAINSWARM_FN Handover<Lifting<F, 2>, F> reflected(const Lifting<F, 2>& lifting,
                                                            const Vec<F, 2>& normal,
                                                            const Vec<F, 2>& arm,
                                                            const Params& params) {
    const auto next =
        off_wall<F>({lifting.velocity[0], lifting.velocity[1], lifting.spin}, normal, arm, params);
    return {{{next.lifting[0], next.lifting[1]}, next.lifting[2]}, next.passes, next.virial};
  }

  template <class Shape, class World, class F>
  static CHAINSWARM_FN Handover<Lifting<F, 2>, F> lift(World& /*world*/,
                                                       const Meeting<F, 2>& meeting,
                                                       const Lifting<F, 2>& incoming,
                                                       const Stream<F>& stream,
                                                       const Params& params) {
    const Vec<F, 2>& normal = meeting.normal;
    const auto [lever, gain] = leverage_of(meeting.mover_arm, normal, params);
    const auto [other_lever, other_gain] = leverage_of(meeting.target_arm, normal, params);

    // These three are the lifting variable again, along the approach and across it, times `gain`.
    const F forward = dot(incoming.velocity, normal);
    F along = fma(incoming.spin, lever, forward);
    Vec<F, 2> across{gain * cross(normal, incoming.velocity), fma(-lever, forward, incoming.spin)};
    const RandomWords<F> words = stream.draw(Purpose::kLifting);
    F scale;
    if (params.chain.rule == LiftingRule::kDirect) {
      const F share = uniform<F>(words[0]);
      across[0] = select(dot(across, across) > 1e-20F, across[0], F(1.0F));  // head on
      along = sqrt(1.0F - share);
      scale = sqrt(share / dot(across, across));
    } else {
      scale = 1.0F / gain;
      along = along * scale;
      if (params.chain.rule == LiftingRule::kReflect) scale = -scale;
    }
    const F slide = scale * across[0];
    const F roll = scale * across[1];

    const Mask<F> passes = passes_on(words[1], gain, other_gain);
    along = select(passes, along, -along);
    const F next_lever = select(passes, other_lever, lever);
    const F inverse_gain = 1.0F / select(passes, other_gain, gain);
    return {{complex_product(normal, {fma(-next_lever, roll, along) * inverse_gain, slide}),
             fma(next_lever, along, roll) * inverse_gain},
            passes,
            meeting.centres_along_normal / (gain + other_gain)};
  }

  static constexpr double virial_factor(int /*dimensions*/) { return 2; }
};

}  // namespace chainswarm
