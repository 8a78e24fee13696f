// When a polygon that circles first meets another (docs/method.md, "Convex bodies").
//
// The step ends as soon as a vertex reaches the best line of any pair. That is an event if the two
// then touch. Otherwise the line has only lapsed, and the next step finds another.
#pragma once

#include "src/hulls/polygons.hpp"
#include "src/shapes/shape.hpp"

namespace chainswarm {

template <class Step, class F>
CHAINSWARM_FN void offer_polygons(const Step& step, const Arc<F, false>& path, F length,
                                  Event<F>& earliest) {
  using Shape = typename Step::Shape;
  const Params& params = step.params;
  const HullParams& hull = params.hull;
  const auto& box = box_of(step.world, params);
  const auto couple_with = [&](Word<F> site, const Point<F, 2>& centre) {
    return Couple<F, 2>{step.pose.orientation.frame(),
                        Shape::template orientation_of<F>(step.world, site, params).frame(),
                        box.template separation<F, 2>(step.pose.centre, centre),
                        {path.curvature}};
  };

  const Reach<F, 2> reach = path.reach_behind(length, F(params.pairs.range));
  const F range = params.pairs.range + reach.beyond_range;
  step.world.for_each_near(
      step.moving, window_around<F, 2>(box.shifted(step.pose.centre, reach.centre), {range, 0}),
      OwnSites<F>{step.chain.active, 1},
      [&](Mask<F> valid, Word<F> site, const Point<F, 2>& centre) {
        const Couple<F, 2> couple = couple_with(site, centre);
        // Engines differ in what they find beyond the window, and none of that may end a step.
        const Vec<F, 2> from_middle = couple.apart - reach.centre;
        earliest.offer(
            valid && dot(from_middle, from_middle) < range * range,
            Polygons::lasting_progress(couple, path, Polygons::best_line(couple, hull), hull),
            site << Shape::kSiteBits);
      });
  earliest = step.world.earliest(earliest);

  const Mask<F> has_target = earliest.has_target();
  const Word<F> site = select(has_target, earliest.label >> Shape::kSiteBits, step.chain.active);
  Couple<F, 2> then = couple_with(site, position_of(step.world, site));
  then.mover = then.mover.after({0.5F * path.curvature * earliest.progress});
  then.apart = then.apart - path.shift(earliest.progress);
  const Mask<F> meets = is_meeting(then, path.direction_after(earliest.progress),
                                   Polygons::parting(then, has_target, hull), hull);
  earliest.label = select(has_target && !meets, Word<F>(kFirstWithoutTarget), earliest.label);
}

}  // namespace chainswarm
