// The interaction between hard convex bodies. It stands in the place of Pairs.
#pragma once

#include "src/interactions/flight_events.hpp"
#include "src/interactions/interaction.hpp"
#include "src/interactions/polygon_events.hpp"
#include "src/interactions/radii.hpp"

namespace chainswarm {

template <class Core>
struct Hulls : Interaction {
  using Radii = AnyRadii;
  static constexpr Features kFeatures = Radii::kFeatures | Core::kFeatures;

  static CHAINSWARM_FN bool has_core(const Params& /*params*/) { return true; }
  template <class F>
  static CHAINSWARM_FN F energy_at(F /*square*/, const Match<F>& /*match*/,
                                   const PairParams& /*pairs*/) {
    return F(0.0F);
  }

  template <class Step, class Paths, class F>
  static CHAINSWARM_FN void offer(const Step& step, const Paths& paths, F length,
                                  Event<F>& earliest) {
    static_assert(IsCore<Core, F, Step::Shape::kDim>);
    if constexpr (Step::Shape::kDim == 2) {
      offer_polygons(step, paths.centre, length, earliest);
    } else {
      using World = std::remove_reference_t<decltype(step.world)>;
      FlightEvents<Core, typename Step::Shape, F, World, Paths>(step.world, step.chain.active,
                                                                step.pose, paths, step.params)
          .offer(step.moving, length, earliest);
    }
  }

  template <class Shape, class W>
  static CHAINSWARM_FN W target_of(W label) {
    return label >> Shape::kSiteBits;
  }

  template <class Step, class F, int Dim = Step::Shape::kDim>
  static CHAINSWARM_FN Contact<F, Dim> contact(const Step& step, const Event<F>& event,
                                               Word<F> /*target*/,
                                               const PoseOf<typename Step::Shape, F>& struck) {
    const Vec<F, Dim> apart = box_of(step.world, step.params)
                                  .template separation<F, Dim>(step.pose.centre, struck.centre);
    const Parting<F, Dim> parting = Core::parting(at_rest(step.pose, struck.orientation, apart),
                                                  event.has_target(), step.params.hull);
    return {parting.normal, parting.closest, parting.closest - apart, dot(apart, parting.normal)};
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& world, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    Mask<F> is_forbidden(false);
    for_each_neighbour<Shape, Radii, F>(
        world, proposal.allowed, proposal.site, proposal.after, kDiameter, params,
        [&](int /*k*/, const Neighbour<F, Shape::kDim>& other) {
          is_forbidden = is_forbidden || overlaps<Shape>(world, proposal.after, other, params);
        });
    const Word<F> overlapping = world.total(one_if(is_forbidden));  // by all of a warp
    proposal.allowed = proposal.allowed && overlapping == 0U;
  }

  template <class Shape, class World, class F, int Dim>
  static CHAINSWARM_FN Mask<F> overlaps(World& world, const PoseOf<Shape, F>& pose,
                                        const Neighbour<F, Dim>& other, const Params& params) {
    const Mask<F> is_near = other.valid && dot(other.separation, other.separation) <
                                               other.match.diameter * other.match.diameter;
    if (!any(is_near)) return is_near;
    const Couple<F, Dim> couple = couple_of<Shape>(world, pose, other, params);
    return is_near && Core::parting(couple, is_near, params.hull).width < 0.0F;
  }

  // Each end is found by Newton's method, from the ball round the body inwards.
  template <class Shape, class World, class F, int Dim>
  static CHAINSWARM_FN Chord<F> chord(World& world, const PoseOf<Shape, F>& pose,
                                      const Neighbour<F, Dim>& other, const Vec<F, Dim>& axis,
                                      const Params& params) {
    constexpr int kMostPlanes = 32;
    const HullParams& hull = params.hull;
    const Chord<F> of_balls = chord_of_balls(other.separation, axis, other.match.diameter);
    Couple<F, Dim> couple = couple_of<Shape>(world, pose, other, params);
    Chord<F> found{other.valid && of_balls.exists, F(0.0F), F(0.0F)};
    CHAINSWARM_NO_UNROLL
    for (int end = 0; end < 2; ++end) {
      const float inwards = end == 0 ? 1 : -1;
      F place = fma(F(-inwards), of_balls.half_length, of_balls.middle);
      Mask<F> searching = found.exists;
      CHAINSWARM_NO_UNROLL
      for (int plane = 0; plane < kMostPlanes && any(searching); ++plane) {
        couple.apart = add_scaled(-place, axis, other.separation);
        const Parting<F, Dim> parting = Core::parting(couple, searching, hull);
        const F closing = inwards * dot(parting.normal, axis);
        searching = searching && parting.width > hull.tolerance;
        const Mask<F> misses = searching && parting.width > closing * other.match.diameter;
        found.exists = found.exists && !misses;
        searching = searching && !misses;
        place = select(searching, fma(F(inwards), parting.width / max(closing, F(1e-9F)), place),
                       place);
      }
      found.middle = fma(F(0.5F), place, found.middle);
      found.half_length = fma(F(-0.5F * inwards), place, found.half_length);
    }
    return found;
  }

  // A neighbour pushes as a ball would that is as wide as the bodies, and has the same gap.
  template <class Shape, class F, class World, class Visit>
  static CHAINSWARM_FN void for_each_spring(World& world, Mask<F> wanted, Word<F> leading,
                                            const PoseOf<Shape, F>& pose, const Params& params,
                                            Visit visit) {
    const HullParams& hull = params.hull;
    const float range = 2 * (hull.reach + hull.rounding) + (params.relax.roomy - 1) * hull.width;
    for_each_neighbour<Shape, Radii, F>(
        world, wanted, leading, pose, range / params.sizes.largest_radius, params,
        [&](int /*k*/, const Neighbour<F, Shape::kDim>& other) {
          const Mask<F> is_near =
              other.valid && dot(other.separation, other.separation) < range * range;
          if (!any(is_near)) return;
          const auto parting =
              Core::parting(couple_of<Shape>(world, pose, other, params), is_near, hull);
          visit(is_near, parting.closest,
                max(parting.width + hull.width, F(0.1F * hull.width)) * parting.normal,
                F(hull.width));
        });
  }

 private:
  template <class Pose, class Orientation, class F, int Dim>
  static CHAINSWARM_FN Couple<F, Dim> at_rest(const Pose& pose, const Orientation& other,
                                              const Vec<F, Dim>& apart) {
    return {pose.orientation.frame(), other.frame(), apart, no_vector<F, Dim == 2 ? 1 : 3>()};
  }

  template <class Shape, class World, class F, int Dim>
  static CHAINSWARM_FN Couple<F, Dim> couple_of(World& world, const PoseOf<Shape, F>& pose,
                                                const Neighbour<F, Dim>& other,
                                                const Params& params) {
    return at_rest(pose, Shape::template orientation_of<F>(world, other.site, params),
                   other.separation);
  }
};

}  // namespace chainswarm
