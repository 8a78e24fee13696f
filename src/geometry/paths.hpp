// Motion along a line or a circle, and when it first comes within a given distance of a target.
//
// Progress along a circle of signed curvature k is measured by u = (2/k) tan(k s/2), s being the
// arc length. Contact is then a quadratic in u, k = 0 needs no special case, and u orders events
// as s does (docs/method.md, "Events"). Paths are kept below a quarter turn, |k u/2| <= 1.
#pragma once

#include "src/math/elementary.hpp"

namespace chainswarm {

// The longest arc times |curvature|; a little under a quarter turn.
inline constexpr float kLargestBendRadians = 1.5F;

// Every target that a path can come within its range of lies within this much more of the centre,
// which is given from the path's start.
template <class F, int Dim>
struct Reach {
  Vec<F, Dim> centre;
  F beyond_range;
};

template <class F, int Dim>
struct Line {
  static constexpr bool kUnitSpeed = true;

  Vec<F, Dim> direction;

  [[nodiscard]] CHAINSWARM_FN F progress(F length) const { return length; }
  [[nodiscard]] CHAINSWARM_FN F length(F progress) const { return progress; }
  [[nodiscard]] CHAINSWARM_FN F bend_radians(F /*length*/) const { return F(0.0F); }
  [[nodiscard]] CHAINSWARM_FN F angle_radians(F /*progress*/) const { return F(0.0F); }
  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> shift(F progress) const { return progress * direction; }
  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> direction_after(F /*progress*/) const {
    return direction;
  }

  [[nodiscard]] CHAINSWARM_FN F speed() const { return F(1.0F); }

  // A target that is met before the centre c lies ahead of the path, and so within sqrt(range^2 +
  // c^2) of it. One that is met later lies within range + length - c. This c makes the two equal
  // for the least range, and serves any larger one.
  [[nodiscard]] CHAINSWARM_FN Reach<F, Dim> reach(F length, F least_range) const {
    const F beyond = 0.5F * length * length / (least_range + length);
    return {(length - beyond) * direction, beyond};
  }

  // 1 / distance^2 at the point where the next approach to the target begins.
  [[nodiscard]] CHAINSWARM_FN F inverse_square_at_approach(const Vec<F, Dim>& target) const {
    return 1.0F / max(dot(target, target), F(1e-12F));
  }

  // Progress at which the distance falls to sqrt(radius_squared). A path that is already inside,
  // through rounding, and heading deeper, makes contact at once.
  [[nodiscard]] CHAINSWARM_FN F contact(const Vec<F, Dim>& target, F radius_squared) const {
    const F ahead = dot(target, direction);
    const F half_chord_squared = radius_squared - miss_squared(target, ahead);
    return select(ahead > 0.0F && half_chord_squared > 0.0F,
                  max(ahead - safe_sqrt(half_chord_squared), F(0.0F)), F(kNever));
  }

  // For a hard core, the same; circles differ.
  [[nodiscard]] CHAINSWARM_FN F collision(const Vec<F, Dim>& target, F radius_squared) const {
    return contact(target, radius_squared);
  }

 private:
  [[nodiscard]] CHAINSWARM_FN F miss_squared(const Vec<F, Dim>& target, F ahead) const {
    if constexpr (Dim == 2) {
      const F aside = cross(direction, target);
      return aside * aside;
    } else {
      const Vec<F, Dim> aside = add_scaled(-ahead, direction, target);
      return dot(aside, aside);
    }
  }
};

// Lengths are the flow's (src/math/units.hpp). The sites of a body that turns go at different
// speeds: without `UnitSpeed`, the direction's size is how far this one goes in a unit of length.
template <class F, bool UnitSpeed = true>
struct Arc {
  static constexpr bool kUnitSpeed = UnitSpeed;

  Vec<F, 2> direction;
  F curvature;  // radians in a unit of length; positive turns anticlockwise

  [[nodiscard]] CHAINSWARM_FN F progress(F length) const {
    return length * tan_ratio(0.5F * curvature * length);
  }
  [[nodiscard]] CHAINSWARM_FN F length(F progress) const {
    return progress * atan_ratio(0.5F * curvature * progress);
  }
  [[nodiscard]] CHAINSWARM_FN F bend_radians(F length) const { return abs(curvature) * length; }
  [[nodiscard]] CHAINSWARM_FN F angle_radians(F progress) const {
    return curvature * length(progress);
  }

  [[nodiscard]] CHAINSWARM_FN Vec<F, 2> shift(F progress) const {
    const F w = 0.5F * curvature * progress;
    const F forward = progress * (1.0F / fma(w, w, F(1.0F)));
    return complex_product(direction, {forward, forward * w});
  }
  [[nodiscard]] CHAINSWARM_FN Vec<F, 2> direction_after(F progress) const {
    const F w = 0.5F * curvature * progress;
    const F sine = 2.0F * w * (1.0F / fma(w, w, F(1.0F)));
    return complex_product(direction, {fma(-w, sine, F(1.0F)), sine});
  }

  [[nodiscard]] CHAINSWARM_FN F speed() const {
    return UnitSpeed ? F(1.0F) : safe_sqrt(dot(direction, direction));
  }

  // About the middle of the arc, which this series gives to within 1% of its length.
  [[nodiscard]] CHAINSWARM_FN Reach<F, 2> reach(F length, F /*least_range*/) const {
    const F bend = curvature * length;
    const Vec<F, 2> middle{length * fma(bend * bend, F(-1.0F / 48), F(0.5F)),
                           0.125F * bend * length};
    return {complex_product(direction, middle), 0.51F * speed() * length};
  }

  // A receding path begins its approach at the circle's farthest point from the target.
  [[nodiscard]] CHAINSWARM_FN F inverse_square_at_approach(const Vec<F, 2>& target) const {
    const F ahead = dot(target, direction);
    const Vec<F, 2> from_centre{curvature * ahead,
                                fma(curvature, cross(direction, target), F(-1.0F))};
    const F farthest = 1.0F + safe_sqrt(dot(from_centre, from_centre));  // times |curvature|
    const Mask<F> approaching = ahead > 0.0F;
    return select(approaching, F(1.0F), max(curvature * curvature, F(1e-12F))) /
           select(approaching, max(dot(target, target), F(1e-12F)), farthest * farthest);
  }

  // The path may start inside the radius, recede out of it, and enter on its way back.
  [[nodiscard]] CHAINSWARM_FN F contact(const Vec<F, 2>& target, F radius_squared) const {
    return entry(target, dot(target, target) - radius_squared);
  }

  // An overlap with a hard core is rounding error, and counts as touching.
  [[nodiscard]] CHAINSWARM_FN F collision(const Vec<F, 2>& target, F radius_squared) const {
    return entry(target, max(dot(target, target) - radius_squared, F(0.0F)));
  }

 private:
  // The root of A u^2 - 2 a u + gap = 0 at which the distance is falling, in whichever form does
  // not cancel.
  [[nodiscard]] CHAINSWARM_FN F entry(const Vec<F, 2>& target, F gap) const {
    const F ahead = dot(target, direction);
    const F aside = cross(direction, target);
    const F quadratic = fma(curvature, fma(0.25F * curvature, gap, -aside),
                            UnitSpeed ? F(1.0F) : dot(direction, direction));
    const F discriminant = fma(ahead, ahead, -(quadratic * gap));
    const F root = safe_sqrt(discriminant);
    const Mask<F> approaching = ahead > 0.0F;
    const F progress =
        select(approaching, gap, ahead - root) / select(approaching, ahead + root, quadratic);
    return select(discriminant >= 0.0F && (approaching || quadratic < 0.0F), max(progress, F(0.0F)),
                  F(kNever));
  }
};

}  // namespace chainswarm
