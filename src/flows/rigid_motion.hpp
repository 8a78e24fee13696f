// The geometry of a body that turns about a fixed point of the plane, for the flows that move one
// so (docs/method.md, "The rigid flow").
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

// The arm is the length that turns an angular velocity into a speed.
struct RigidOwn {
  float arm;
  float inverse_arm;
};

// What all such flows say of themselves.
inline MoveInfo rigid_info(MoveId id, const SchemeInfo& scheme) {
  return {
      .id = id,
      .schemes = {scheme},
      .parameters =
          {{&RigidOwn::arm,
            {.name = "arm",
             .help = "the length that converts angular velocity into a speed",
             .applies_to = "rigid, and newtonian for particles that turn",
             .least = 0.05,
             .most = 100,
             .usual_for = [](const Situation& s) { return s.mean_reach; },
             .usual_text = "the r.m.s. distance of the sites, or the vertices, from the centre"}},
           {&RigidOwn::inverse_arm,
            {.name = "inverse_arm", .derived = [](const Situation& s) { return 1 / s["arm"]; }}}},
      .top_speed =
          [](const Situation& s) {
            return std::sqrt(1 + s.reach / s["arm"] * (s.reach / s["arm"]));
          },
      .longest_step = [](const Situation& s) { return kLargestBendRadians * s["arm"]; },
      .refusal = [](const Situation& s) -> std::string {
        if (s.reach <= 8 * s["arm"]) return "";
        return "arm is so short that the body would only spin. Use arm = " +
               std::to_string(s.reach / 7.9).substr(0, 5) + " or more.";
      }};
}

template <class Shape, class F>
struct RigidPaths {
  Arc<F, false> centre;
  AxisOf<Shape, F> axis;
  const Params& params;

  CHAINSWARM_FN Arc<F, false> operator[](int site) const {
    const Vec<F, 2> arm = Shape::arm(axis, site, params);
    return {add_scaled(centre.curvature, {-arm[1], arm[0]}, centre.direction), centre.curvature};
  }
  [[nodiscard]] CHAINSWARM_FN Arc<F, false> carried(Word<F> /*leading_site*/) const {
    return centre;
  }
};

// A site closes a contact at the rate V.n + spin * lever. For a unit (V, spin), that is at most
// `gain`.
template <class F>
struct Leverage {
  F lever;
  F gain;
};

template <class F>
CHAINSWARM_FN Leverage<F> leverage_of(const Vec<F, 2>& arm, const Vec<F, 2>& normal,
                                      const Params& params) {
  const F lever = cross(arm, normal) * params.own<RigidOwn>().inverse_arm;
  return {lever, sqrt(fma(lever, lever, F(1.0F)))};
}

// The unit (V, spin) that closes the contact fastest.
template <class F>
CHAINSWARM_FN Vec<F, 3> closing_direction(const Vec<F, 2>& normal, const Leverage<F>& body) {
  return (1.0F / body.gain) * Vec<F, 3>{normal[0], normal[1], body.lever};
}

// At a wall, the part of (V, spin) that closes the contact changes its sign.
template <class F>
CHAINSWARM_FN Handover<Vec<F, 3>, F> off_wall(const Vec<F, 3>& motion, const Vec<F, 2>& normal,
                                              const Vec<F, 2>& arm, const Params& params) {
  const Leverage<F> body = leverage_of(arm, normal, params);
  const Vec<F, 3> closing = closing_direction(normal, body);
  return {add_scaled(-2.0F * dot(motion, closing), closing, motion), Mask<F>(false),
          0.5F / body.gain};
}

// Whether the body that is hit takes the move. The two meet at rates in proportion to their gains,
// which this choice balances.
template <class F>
CHAINSWARM_FN Mask<F> passes_on(Word<F> random, F mover_gain, F target_gain) {
  return uniform<F>(random) * mover_gain < target_gain;
}

}  // namespace chainswarm
