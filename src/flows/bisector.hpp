// A dimer turns about a point of its perpendicular bisector, so both monomers move at unit speed,
// in directions that mirror each other in its axis. It is Rbisector of Guyon, Guillin and Michel
// (2024), whose Hybrid changes between this and a translation at every event.
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Bisector : FlowDefaults {
  static constexpr MoveId kId = move_id("Bisector");
  static constexpr bool kMayCircleFreely = true;

  struct Own {
    std::uint32_t alternates;  // with translations
  };

  static MoveInfo info() {
    return {
        .id = kId,
        .schemes = {{.name = "hybrid"}, {.name = "rotation"}},
        .parameters = {{&Own::alternates,
                        {.name = "alternates",
                         .derived =
                             [](const Situation& s) { return s.scheme == "hybrid" ? 1.0 : 0.0; }}}},
        .longest_step = [](const Situation&) -> double { return kLargestBendRadians; }};
  }

  template <class F, int Dim>
  struct Lifting {
    Vec<F, 2> direction;  // of the leading monomer
    F turning;            // 1, or 0 while it translates
  };

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words,
                                               const Stream<F>& /*stream*/, const Params& params) {
    return {unit_circle<F>(words[1]), params.own<Own>().alternates != 0
                                          ? select(coin<F>(words[3]), F(1.0F), F(0.0F))
                                          : F(1.0F)};
  }

  // Where two dimers lie side by side and touch at both ends, every turn takes one monomer into the
  // other dimer. No refreshment would part them, but one translation does.
  template <class F>
  static CHAINSWARM_FN Lifting<F, 2> after_stall(const Lifting<F, 2>& refreshed) {
    return {refreshed.direction, F(0.0F)};
  }

  template <class F>
  struct Paths {
    Arc<F> first;
    Arc<F> second;
    Arc<F, false> centre;

    CHAINSWARM_FN const Arc<F>& operator[](int site) const { return site == 0 ? first : second; }
    [[nodiscard]] CHAINSWARM_FN Arc<F> carried(Word<F> leading_site) const {
      return {select(leading_site != 0U, second.direction, first.direction), first.curvature};
    }
  };

  // At an angle alpha to the axis, the curvature is sin alpha (docs/method.md, "Schemes").
  template <class Shape, class F>
  static CHAINSWARM_FN Paths<F> paths(const Lifting<F, 2>& lifting, const Mover<Shape, F>& mover,
                                      const Params& /*params*/) {
    const Vec<F, 2>& own = lifting.direction;
    const Vec<F, 2> axis = renormalised(mover.axis);
    const Mask<F> turning = lifting.turning > 0.0F;
    const F curvature = select(turning, cross(axis, own), F(0.0F));
    const Vec<F, 2> other = select(turning, mirrored(own, axis), own);
    return {{own, curvature}, {other, curvature}, {F(0.5F) * (own + other), curvature}};
  }

  template <class Shape, class World, class F>
  static CHAINSWARM_FN auto lift(World& world, const Meeting<F, 2>& meeting,
                                 const Lifting<F, 2>& incoming, const Stream<F>& stream,
                                 const Params& params) {
    auto next = FlowDefaults::lift<Shape>(world, meeting, incoming, stream, params);
    next.lifting.turning = params.own<Own>().alternates != 0 ? 1.0F - incoming.turning : F(1.0F);
    return next;
  }

  // It goes back the way it came. A mirror would not reverse the other monomer's climb.
  template <class F>
  static CHAINSWARM_FN Lifting<F, 2> rebounded(const Lifting<F, 2>& lifting,
                                               const Vec<F, 2>& /*normal*/) {
    return {F(-1.0F) * lifting.direction, lifting.turning};
  }
};

}  // namespace chainswarm
