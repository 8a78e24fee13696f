// The axes of a rigid body, and how a steady spin turns them.
#pragma once

#include "src/math/elementary.hpp"

namespace chainswarm {

// An angular velocity. In the plane a body spins only about z.
template <class F, int Dim>
using Spin = Vec<F, Dim == 2 ? 1 : 3>;

// The velocity that a spin gives to the end of an arm.
template <class F>
CHAINSWARM_FN Vec<F, 2> swept(const Vec<F, 1>& spin, const Vec<F, 2>& arm) {
  return spin[0] * Vec<F, 2>{-arm[1], arm[0]};
}
template <class F>
CHAINSWARM_FN Vec<F, 3> swept(const Vec<F, 3>& spin, const Vec<F, 3>& arm) {
  return cross(spin, arm);
}

template <class F, int Dim>
struct Frame {
  std::array<Vec<F, Dim>, Dim> axes;

  // These take a vector out of the body's own frame, and into it.
  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> turned(const Vec<F, Dim>& own) const {
    Vec<F, Dim> sum = own[0] * axes[0];
    for_index<Dim - 1>([&](int k) { sum = add_scaled(own[k + 1], axes[k + 1], sum); });
    return sum;
  }
  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> own(const Vec<F, Dim>& vector) const {
    return make_vec<F, Dim>([&](int k) { return dot(axes[k], vector); });
  }

  // A turn is given by its axis, times the tangent of half its angle.
  [[nodiscard]] CHAINSWARM_FN Frame after(const Spin<F, Dim>& half_tangent) const {
    const F factor = 2.0F / (1.0F + dot(half_tangent, half_tangent));
    const auto turn = [&](const Vec<F, Dim>& axis) {
      return add_scaled(factor, swept(half_tangent, axis + swept(half_tangent, axis)), axis);
    };
    const Vec<F, Dim> x = turn(axes[0]);
    if constexpr (Dim == 2) {
      return {{x, {-x[1], x[0]}}};
    } else {
      return {{x, turn(axes[1]), turn(axes[2])}};
    }
  }
};

}  // namespace chainswarm
