// A flow of bodies in the plane, taken into space (docs/method.md, "Bodies in space").
//
// Each chain keeps to one random plane. The body's centre moves within it, and the body spins about
// its normal. Every sphere then circles in a plane of its own, which cuts the other spheres in
// disks, so each event is the planar flow's.
#pragma once

#include "src/flows/flow.hpp"
#include "src/flows/kept_motion.hpp"

namespace chainswarm {

template <class Shape, class F>
struct PathsInPlane {
  using Path = Arc<F, false, 3>;

  Path centre;
  Vec<F, 3> normal;
  AxisOf<Shape, F> axis;
  const Params& params;

  CHAINSWARM_FN Path operator[](int site) const {
    const Vec<F, 3> velocity = add_scaled(
        centre.curvature, cross(normal, Shape::arm(axis, site, params)), centre.direction);
    return {velocity, centre.curvature, cross(normal, velocity)};
  }
  [[nodiscard]] CHAINSWARM_FN Path carried(Word<F> /*leading_site*/) const { return centre; }

  // Of the body's turn (src/geometry/frame.hpp).
  [[nodiscard]] CHAINSWARM_FN Vec<F, 3> half_tangent(F progress) const {
    const F tangent = 0.5F * centre.curvature * progress;
    return tangent * normal;
  }
};

template <class Planar, class F>
struct LiftingInPlane {
  Planar planar;  // in the plane's own coordinates
  Word<F> number;
  Plane<F> plane;

  [[nodiscard]] CHAINSWARM_FN LiftingInPlane with(const Planar& other) const {
    return {other, number, plane};
  }
};

template <class M, class Planar, class F>
CHAINSWARM_FN LiftingInPlane<Planar, F> select_lifting(const M& mask,
                                                       const LiftingInPlane<Planar, F>& yes,
                                                       const LiftingInPlane<Planar, F>& no) {
  return {select_lifting(mask, yes.planar, no.planar),
          select(mask, yes.number, no.number),
          {select(mask, yes.plane.first, no.plane.first),
           select(mask, yes.plane.second, no.plane.second),
           select(mask, yes.plane.normal, no.plane.normal)}};
}

// `Flow` must have path_of_centre(), and leave the last word of a refreshment unused.
template <class Flow>
struct InPlanes : FlowDefaults {
  static constexpr MoveId kId = Flow::kId;
  static constexpr bool kHasPlane = true;

  // Only a refreshment changes the plane, so chains are short.
  static MoveInfo info() {
    MoveInfo move = Flow::info();
    for (SchemeInfo& scheme : move.schemes) scheme.refresh = 0.5;
    return move;
  }

  template <class F, int Dim>
  using Lifting = LiftingInPlane<LiftingOf<Flow, F, 2>, F>;

  template <class L, class F>
  static CHAINSWARM_FN L lifting_in(const Chain<F>& chain) {
    return {Flow::template lifting_in<LiftingOf<Flow, F, 2>>(chain), chain.plane,
            Plane<F>::numbered(chain.plane)};
  }
  template <class L, class F>
  static CHAINSWARM_FN void save(const L& lifting, Chain<F>& chain) {
    Flow::save(lifting.planar, chain);
    chain.plane = lifting.number;
  }

  template <class Shape, class F, class World>
  static CHAINSWARM_FN void release(World& world, Mask<F> due, Word<F> site,
                                    const Stream<F>& stream, const Params& params) {
    Flow::template release<Shape>(world, due, site, stream, params);
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 3> refreshed(const RandomWords<F>& words, const Stream<F>& stream,
                                               const Params& params) {
    const Word<F> number = words[3];
    return {Flow::template refreshed<2>(words, stream, params), number, Plane<F>::numbered(number)};
  }

  template <class Shape, class F, class L>
  static CHAINSWARM_FN PathsInPlane<Shape, F> paths(const L& lifting, const Mover<Shape, F>& mover,
                                                    const Params& params) {
    const Arc<F, false> flat = Flow::path_of_centre(lifting.planar, params);
    const Vec<F, 3> velocity = lifting.plane.in_space(flat.direction);
    return {{velocity, flat.curvature, cross(lifting.plane.normal, velocity)},
            lifting.plane.normal,
            mover.axis,
            params};
  }

  template <class L, class F>
  static CHAINSWARM_FN L steered(const L& lifting, const Vec<F, 3>& velocity) {
    return lifting.with(Flow::steered(lifting.planar, lifting.plane.shadow_of(velocity)));
  }

  template <class L>
  static CHAINSWARM_FN L normalised(const L& lifting) {
    return lifting.with(Flow::normalised(lifting.planar));
  }

  template <class Shape, class World, class F, class L>
  static CHAINSWARM_FN Handover<L, F> lift(World& world, const Meeting<F, 3>& meeting,
                                           const L& incoming, const Stream<F>& stream,
                                           const Params& params) {
    const Plane<F>& plane = incoming.plane;
    // The virial keeps the whole normal.
    const Meeting<F, 2> flat{
        {plane.unit_shadow_of(meeting.normal), plane.shadow_of(meeting.mover_arm),
         plane.shadow_of(meeting.target_arm), meeting.centres_along_normal},
        meeting.happens,
        meeting.mover,
        meeting.target};
    SeenInPlane<World, F> seen{world, plane};
    const auto next = Flow::template lift<Shape>(seen, flat, incoming.planar, stream, params);
    return {incoming.with(next.lifting), next.passes, next.virial};
  }

  template <class L, class F>
  static CHAINSWARM_FN L rebounded(const L& lifting, const Vec<F, 3>& normal) {
    return lifting.with(Flow::rebounded(lifting.planar, lifting.plane.unit_shadow_of(normal)));
  }

  template <class L, class F>
  static CHAINSWARM_FN Handover<L, F> reflected(const L& lifting, const Vec<F, 3>& normal,
                                                const Vec<F, 3>& arm, const Params& params) {
    const auto next = Flow::reflected(lifting.planar, lifting.plane.unit_shadow_of(normal),
                                      lifting.plane.shadow_of(arm), params);
    return {lifting.with(next.lifting), next.passes, next.virial};
  }

  // A contact is met in proportion to its normal's shadow, which is pi/4 long on average. And the
  // pressure is shared among three axes, not two.
  static constexpr double virial_factor(int /*dimensions*/) {
    return Flow::virial_factor(2) * (2.0 / 3) / 0.78539816339744830962;
  }
};

}  // namespace chainswarm
