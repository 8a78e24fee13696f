// Motion along a line or a circle, and when it first comes within a given distance of a target.
//
// Progress along a circle of signed curvature k is measured by u = (2/k) tan(k s/2), s being the
// arc length. Contact is then a quadratic in u, k = 0 needs no special case, and u orders events
// as s does (docs/method.md, "Events"). Paths are kept below a quarter turn, |k u/2| <= 1.
#pragma once

#include <type_traits>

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

// The targets that a line recedes from, within their range, lie behind it or beside it. They are
// within this much more of its start.
template <class F, int Dim>
struct ReachBehind {
  F beyond_range;
  Vec<F, Dim> direction;
  F length;
};

// Within a step, the distance to a target has at most one extremum. So a path approaches it once at
// most, and recedes once, in either order. These are the distances squared at which each begins and
// ends; they are equal if it does not happen.
template <class F>
struct Passage {
  F approach_begins;
  F approach_ends;
  F recession_begins;
  F recession_ends;
};

template <class F, int Dim>
struct Line {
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

  [[nodiscard]] CHAINSWARM_FN ReachBehind<F, Dim> reach_behind(F length, F least_range) const {
    return {min(0.5F * length * length / least_range, length), direction, length};
  }

  [[nodiscard]] CHAINSWARM_FN Passage<F> passage(const Vec<F, Dim>& target, F progress) const {
    const F square = dot(target, target);
    const F ahead = dot(target, direction);
    const auto square_at = [&](F u) { return fma(u, fma(F(-2.0F), ahead, u), square); };
    const F closest = square_at(min(max(ahead, F(0.0F)), progress));
    return {square, closest, closest, square_at(progress)};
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

  // Progress at which the distance rises to sqrt(radius_squared), for a path that gets inside it.
  [[nodiscard]] CHAINSWARM_FN F exit(const Vec<F, Dim>& target, F radius_squared) const {
    const F ahead = dot(target, direction);
    return max(ahead + safe_sqrt(radius_squared - miss_squared(target, ahead)), F(0.0F));
  }

  // For a round wall, the same; circles differ.
  [[nodiscard]] CHAINSWARM_FN F escape(const Vec<F, Dim>& centre, F radius_squared) const {
    return exit(centre, radius_squared);
  }

  // Progress at which it has gone `gap` along a unit vector.
  [[nodiscard]] CHAINSWARM_FN F to_plane(const Vec<F, Dim>& normal, F gap) const {
    const F closing = dot(direction, normal);
    return select(closing > 0.0F, max(gap, F(0.0F)) / max(closing, F(1e-12F)), F(kNever));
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
template <class F, bool UnitSpeed = true, int Dim = 2>
struct Arc {
  struct Implied {};

  Vec<F, Dim> direction;
  F curvature;  // radians in a unit of length; positive turns to the left
  // The direction, turned by a quarter about the circle's axis. The plane has only one.
  [[no_unique_address]] std::conditional_t<Dim == 3, Vec<F, 3>, Implied> left{};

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

  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> shift(F progress) const {
    const F w = 0.5F * curvature * progress;
    const F forward = progress * (1.0F / fma(w, w, F(1.0F)));
    return turned({forward, forward * w});
  }
  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> direction_after(F progress) const {
    const F w = 0.5F * curvature * progress;
    const F sine = 2.0F * w * (1.0F / fma(w, w, F(1.0F)));
    return turned({fma(-w, sine, F(1.0F)), sine});
  }

  [[nodiscard]] CHAINSWARM_FN F speed() const {
    return UnitSpeed ? F(1.0F) : safe_sqrt(dot(direction, direction));
  }

  // As for a line, about the point at some length c. A target that is met before c lies ahead of
  // the path, whose chord to c leans by at most half the bend. So it is within speed * growth * c^2
  // more than its range. This c about evens that out with the rest of the path.
  [[nodiscard]] CHAINSWARM_FN Reach<F, Dim> reach(F length, F least_range) const {
    const F pace = speed();
    const F growth = 0.5F * fma(pace, 1.0F / least_range, abs(curvature));
    const F c = length / min(fma(0.75F * growth, length, F(1.0F)), F(2.0F));
    return {near_point(c), pace * fma(F(0.01F), c, max(min(growth * c * c, c), length - c))};
  }

  [[nodiscard]] CHAINSWARM_FN Reach<F, Dim> reach_behind(F length, F /*least_range*/) const {
    return {near_point(0.5F * length), 0.51F * speed() * length};
  }

  // The distance squared grows by (B u^2 - 2 a u) / (1 + (k u/2)^2), which turns where
  // a k^2 u^2 / 4 + B u - a = 0.
  [[nodiscard]] CHAINSWARM_FN Passage<F> passage(const Vec<F, Dim>& target, F progress) const {
    const F square = dot(target, target);
    const F ahead = dot(target, direction);
    const F bow = fma(-curvature, to_the_left(target), speed_squared());
    const auto square_at = [&](F u) {
      const F w = 0.5F * curvature * u;
      return square + u * fma(bow, u, -2.0F * ahead) / fma(w, w, F(1.0F));
    };
    const Mask<F> approaching = ahead > 0.0F;
    const F bend = curvature * ahead;
    const F sum = safe_sqrt(fma(bow, bow, bend * bend)) + abs(bow);
    const Mask<F> turns_soon = select(approaching, bow, -bow) > 0.0F;
    const F turn = 2.0F * select(turns_soon, abs(ahead), sum) /
                   select(turns_soon, sum, max(abs(curvature * bend), F(1e-10F)));
    const F turning = square_at(min(turn, progress));
    const F last = square_at(progress);
    return {select(approaching, square, turning), select(approaching, turning, last),
            select(approaching, turning, square), select(approaching, last, turning)};
  }

  // The path may start inside the radius, recede out of it, and enter on its way back.
  [[nodiscard]] CHAINSWARM_FN F contact(const Vec<F, Dim>& target, F radius_squared) const {
    return entry(target, dot(target, target) - radius_squared);
  }

  // An overlap with a hard core is rounding error, and counts as touching.
  [[nodiscard]] CHAINSWARM_FN F collision(const Vec<F, Dim>& target, F radius_squared) const {
    return entry(target, max(dot(target, target) - radius_squared, F(0.0F)));
  }

  [[nodiscard]] CHAINSWARM_FN F exit(const Vec<F, Dim>& target, F radius_squared) const {
    return way_out(target, dot(target, target) - radius_squared);
  }

  // To be beyond a wall is rounding error too.
  [[nodiscard]] CHAINSWARM_FN F escape(const Vec<F, Dim>& centre, F radius_squared) const {
    return way_out(centre, min(dot(centre, centre) - radius_squared, F(0.0F)));
  }

  // A plane is a target that is infinitely large and far.
  [[nodiscard]] CHAINSWARM_FN F to_plane(const Vec<F, Dim>& normal, F gap) const {
    const F twice = 2.0F * max(gap, F(0.0F));
    return falling_root(curvature * fma(0.25F * curvature, twice, -to_the_left(normal)),
                        dot(direction, normal), twice);
  }

 private:
  // The shift after a length that bends by up to a radian, to within 1% of it.
  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> near_point(F length) const {
    const F bend = curvature * length;
    return turned({length * fma(bend * bend, F(-1.0F / 6), F(1.0F)),
                   length * bend * fma(bend * bend, F(-1.0F / 24), F(0.5F))});
  }

  // So much of the direction, and so much to its left.
  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> turned(const Vec<F, 2>& parts) const {
    if constexpr (Dim == 2) {
      return complex_product(direction, parts);
    } else {
      return add_scaled(parts[0], direction, parts[1] * left);
    }
  }
  [[nodiscard]] CHAINSWARM_FN F to_the_left(const Vec<F, Dim>& target) const {
    if constexpr (Dim == 2) {
      return cross(direction, target);
    } else {
      return dot(left, target);
    }
  }

  [[nodiscard]] CHAINSWARM_FN F speed_squared() const {
    return UnitSpeed ? F(1.0F) : dot(direction, direction);
  }

  [[nodiscard]] CHAINSWARM_FN F quadratic_of(const Vec<F, Dim>& target, F gap) const {
    return fma(curvature, fma(0.25F * curvature, gap, -to_the_left(target)), speed_squared());
  }

  [[nodiscard]] CHAINSWARM_FN F entry(const Vec<F, Dim>& target, F gap) const {
    return falling_root(quadratic_of(target, gap), dot(target, direction), gap);
  }

  [[nodiscard]] CHAINSWARM_FN F way_out(const Vec<F, Dim>& target, F gap) const {
    return falling_root(-quadratic_of(target, gap), -dot(target, direction), -gap);
  }

  // The root at which quadratic u^2 - 2 ahead u + gap is falling, in whichever form does not
  // cancel.
  static CHAINSWARM_FN F falling_root(F quadratic, F ahead, F gap) {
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
