// The geometry of a body that turns about a fixed point of the plane, for the flows that move one
// so (docs/method.md, "The rigid flow").
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

template <class Shape, class F>
struct RigidPaths {
  Arc<F, false> centre;
  Vec<F, 2> axis;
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
  const F lever = cross(arm, normal) * params.rigid.inverse_arm;
  return {lever, sqrt(fma(lever, lever, F(1.0F)))};
}

// Whether the body that is hit takes the move. The two meet at rates in proportion to their gains,
// which this choice balances.
template <class F>
CHAINSWARM_FN Mask<F> passes_on(Word<F> random, F mover_gain, F target_gain) {
  return uniform<F>(random) * mover_gain < target_gain;
}

}  // namespace chainswarm
