// How long a plane surely parts two bodies in space, of which one flies freely (docs/method.md,
// "Convex bodies").
#pragma once

#include "src/hulls/parting.hpp"

namespace chainswarm {

template <class F>
struct TiltingPlane : Parting<F, 3> {
  Vec<F, 3> tilt;  // the rate at which the normal changes, to stay across the closest features
};

// A core in space also has a first guess. That is for every neighbour, and so may be crude.
template <class Core, class F>
concept IsFlyingCore = requires(Couple<F, 3> couple, Mask<F> wanted, HullParams hull) {
  { Core::guess(couple, hull) } -> std::same_as<Gap<F, 3>>;
  { Core::parting(couple, wanted, hull) } -> std::same_as<TiltingPlane<F>>;
};

// The cross product, with the common part taken out first. It is then across both vectors, even if
// they are all but parallel.
template <class F>
CHAINSWARM_FN Vec<F, 3> across_both(const Vec<F, 3>& unit, const Vec<F, 3>& other) {
  return cross(unit, add_scaled(-dot(unit, other), unit, other));
}
inline constexpr float kLeastSine = 1e-6F;  // of two edges that span a plane

// A time for which a plane that stands still parts the bodies, or 0.
template <class F>
CHAINSWARM_FN F first_time(const Gap<F, 3>& gap, const Vec<F, 3>& velocity, const Spin<F, 3>& spin,
                           const HullParams& hull) {
  const Vec<F, 3> swing = swept(spin, gap.normal);
  const F closing = fma(F(hull.reach), safe_sqrt(dot(swing, swing)), dot(velocity, gap.normal));
  return max(gap.width - hull.tolerance, F(0.0F)) / max(closing, F(1e-6F));
}

// The same, but far longer, for the best plane as it tilts. Between any two vertices, its gap stays
// above width - closing t - bow t^2.
template <class F>
CHAINSWARM_FN F lasting_time(const Couple<F, 3>& couple, const Vec<F, 3>& velocity,
                             const TiltingPlane<F>& parting, const HullParams& hull) {
  constexpr float kMostSwing = 2;
  const Vec<F, 3>& normal = parting.normal;
  const F width = room_in(parting.width, hull);
  const F spin_square = dot(couple.spin, couple.spin);
  // Edges that are nearly parallel ask for a huge tilt, which pays only when they are close.
  const Mask<F> tilts = dot(parting.tilt, parting.tilt) * (width * width) <
                        kMostSwing * hull.reach * hull.reach * spin_square;
  const Vec<F, 3> tilt = select(tilts, parting.tilt, no_vector<F, 3>());
  const F tilt_square = dot(tilt, tilt);

  // Until this time, the tilted normal is at most the root of 2 long.
  F time = 1.0F / safe_sqrt(tilt_square);
  const F common_bow =
      fma(F(0.7072F * hull.reach), spin_square, hull.rounding * tilt_square) + dot(tilt, velocity);

  // The target's nearest vertex stands for all of them, until another overtakes it by the slack.
  const F slack(0.125F * hull.tolerance);
  const Vec<F, 3> their_normal = couple.target.own(normal);
  const Vec<F, 3> their_tilt = couple.target.own(tilt);
  const Vec<F, 3> nearest = own_corner(F(-1.0F) * their_normal, hull);
  CHAINSWARM_NO_UNROLL
  for (std::uint32_t k = 0; k < hull.vertices; ++k) {
    const Vec<F, 3> side = in_lanes<F, 3>(hull.vertex[k]) - nearest;
    time = min(time, (max(dot(their_normal, side), F(0.0F)) + slack) /
                         max(-dot(their_tilt, side), F(1e-12F)));
  }

  const F to_nearest = dot(normal, couple.apart) + dot(their_normal, nearest) - 2 * hull.rounding +
                       (width - parting.width);
  const F common_closing =
      dot(normal, velocity) - dot(tilt, couple.apart) - dot(their_tilt, nearest);
  const Vec<F, 3> our_normal = couple.mover.own(normal);
  const Vec<F, 3> closing_by_arm = couple.mover.own(tilt - swept(couple.spin, normal));
  const Vec<F, 3> bow_by_arm = couple.mover.own(cross(tilt, couple.spin));
  CHAINSWARM_NO_UNROLL
  for (std::uint32_t k = 0; k < hull.vertices; ++k) {
    const Vec<F, 3> arm = in_lanes<F, 3>(hull.vertex[k]);
    const F twice_width = 2.0F * max(to_nearest - dot(our_normal, arm), F(0.25F * hull.tolerance));
    const F closing = common_closing + dot(closing_by_arm, arm);
    const F twice_bow = 2.0F * max(common_bow + dot(bow_by_arm, arm), F(1e-8F));
    const F sum = abs(closing) + sqrt(fma(closing, closing, twice_bow * twice_width));
    const Mask<F> closes = closing > 0.0F;
    time = min(time, select(closes, twice_width, sum) / select(closes, sum, twice_bow));
  }
  return time;
}

}  // namespace chainswarm
