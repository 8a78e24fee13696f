// The lifting rules: the direction in which the site that was hit sets off. They are the straight,
// reflection and direct kernels of Guyon, Guillin and Michel (2024).
#pragma once

#include "src/math/random.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

// The unit vector along the part of `direction` that is perpendicular to `normal`. In a head-on
// collision there is no such part, and any perpendicular will do.
template <class F>
CHAINSWARM_FN Vec<F, 2> tangent(const Vec<F, 2>& direction, const Vec<F, 2>& normal) {
  const Mask<F> clockwise = cross(normal, direction) < 0.0F;
  return {select(clockwise, normal[1], -normal[1]), select(clockwise, -normal[0], normal[0])};
}

template <class F>
CHAINSWARM_FN Vec<F, 3> tangent(const Vec<F, 3>& direction, const Vec<F, 3>& normal) {
  const Vec<F, 3> axis = cross(normal, direction);
  const Vec<F, 3> any_axis = select(abs(normal[0]) < 0.5F, Vec<F, 3>{F(1.0F), F(0.0F), F(0.0F)},
                                    Vec<F, 3>{F(0.0F), F(1.0F), F(0.0F)});
  const Vec<F, 3> along = cross(select(dot(axis, axis) > 1e-12F, axis, any_axis), normal);
  return (1.0F / safe_sqrt(dot(along, along))) * along;
}

// Draws the impact parameter afresh from its equilibrium law, uniform over the cross-section.
template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> direct_rule(const Vec<F, Dim>& direction, const Vec<F, Dim>& normal,
                                      F uniform_draw) {
  const F impact = Dim == 2 ? uniform_draw : sqrt(uniform_draw);
  return add_scaled(safe_sqrt(fma(-impact, impact, F(1.0F))), normal,
                    impact * tangent(direction, normal));
}

// `normal` points from the mover to the site hit.
template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> lifted_direction(LiftingRule rule, const Vec<F, Dim>& direction,
                                           const Vec<F, Dim>& normal, const Stream<F>& stream) {
  if (rule == LiftingRule::kStraight) return direction;
  if (rule == LiftingRule::kReflect) return mirrored(direction, normal);
  return direct_rule(direction, normal, uniform<F>(stream.draw(Purpose::kLifting)[0]));
}

}  // namespace chainswarm
