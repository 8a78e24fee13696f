// The best plane between two spherocylinders, whose cores are segments along their x axes.
#pragma once

#include "src/hulls/tilting.hpp"
#include "src/state/features.hpp"

namespace chainswarm {

struct Rods {
  static constexpr Features kFeatures = kRodsFeature;
  static constexpr int kQueued = 8;
  static constexpr bool kIsLong = true;

  template <class F>
  static CHAINSWARM_FN Gap<F, 3> guess(const Couple<F, 3>& couple, const HullParams& hull) {
    return gap_of(couple, closest_places(couple, hull), hull);
  }

  template <class F>
  static CHAINSWARM_FN TiltingPlane<F> parting(const Couple<F, 3>& couple, Mask<F> /*wanted*/,
                                               const HullParams& hull) {
    const Vec<F, 3>& ours = couple.mover.axes[0];
    const Vec<F, 2> places = closest_places(couple, hull);
    const Gap<F, 3> gap = gap_of(couple, places, hull);
    // The normal must stay across each rod that is not closest at an end.
    const Vec<F, 3> way =
        select(abs(places[1]) < hull.reach, cross(gap.normal, couple.target.axes[0]), ours);
    const F share = dot(way, ours);
    const F rate = dot(swept(couple.spin, gap.normal), ours) * share / fma(share, share, F(1e-12F));
    return {{gap, places[0] * ours}, select(abs(places[0]) < hull.reach, rate, F(0.0F)) * way};
  }

 private:
  // Along each one's axis, from its centre.
  template <class F>
  static CHAINSWARM_FN Vec<F, 2> closest_places(const Couple<F, 3>& couple,
                                                const HullParams& hull) {
    const auto on_rod = [&](F place) { return max(min(place, F(hull.reach)), F(-hull.reach)); };
    const F cosine = dot(couple.mover.axes[0], couple.target.axes[0]);
    const F along_ours = dot(couple.apart, couple.mover.axes[0]);
    const F along_theirs = dot(couple.apart, couple.target.axes[0]);
    const F of_lines =
        fma(-cosine, along_theirs, along_ours) / max(fma(-cosine, cosine, F(1.0F)), F(1e-7F));
    const F theirs = on_rod(fma(cosine, on_rod(of_lines), -along_theirs));
    return {on_rod(fma(cosine, theirs, along_ours)), theirs};
  }

  template <class F>
  static CHAINSWARM_FN Gap<F, 3> gap_of(const Couple<F, 3>& couple, const Vec<F, 2>& places,
                                        const HullParams& hull) {
    const Vec<F, 3>& ours = couple.mover.axes[0];
    const Vec<F, 3>& theirs = couple.target.axes[0];
    const Vec<F, 3> normal =
        unit_along(add_scaled(places[1], theirs, add_scaled(-places[0], ours, couple.apart)));
    const F leaning = abs(dot(normal, ours)) + abs(dot(normal, theirs));
    return {normal, fma(F(-hull.reach), leaning, dot(normal, couple.apart)) - 2 * hull.rounding};
  }
};

}  // namespace chainswarm
