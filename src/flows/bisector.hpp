// A dimer turns about a point of its perpendicular bisector (the paper's Rbisector), so both
// monomers move at unit speed, in directions that mirror each other in its axis.
//
// The modifier is 1 while it turns. The hybrid scheme sets it to 0, a translation, at every other
// event.
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Bisector : Flow {
  static constexpr FlowId kId = FlowId::kBisector;
  static constexpr bool kTurns = true;

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words,
                                               const Stream<F>& /*stream*/, const Params& params) {
    return {unit_circle<F>(words[1]),
            params.hybrid ? select(coin<F>(words[3]), F(1.0F), F(0.0F)) : F(1.0F)};
  }

  // Where two dimers lie side by side and touch at both ends, every turn takes one monomer into the
  // other dimer. No refreshment would part them, but one translation does.
  template <class F>
  static CHAINSWARM_FN F modifier_after_stall(F /*refreshed_modifier*/) {
    return F(0.0F);
  }

  template <class F>
  struct Paths {
    Arc<F> first;
    Arc<F> second;

    CHAINSWARM_FN const Arc<F>& operator[](int site) const { return site == 0 ? first : second; }
    [[nodiscard]] CHAINSWARM_FN Arc<F> carried(Word<F> leading_site) const {
      return {select(leading_site != 0U, second.direction, first.direction), first.curvature};
    }
  };

  // Mirroring would not reverse the other monomer's climb.
  template <class F>
  static CHAINSWARM_FN Lifting<F, 2> repelled(const Lifting<F, 2>& lifting) {
    return {F(-1.0F) * lifting.direction, lifting.modifier};
  }

  template <class Shape, class F>
  static CHAINSWARM_FN Paths<F> paths(const Lifting<F, 2>& lifting, const Vec<F, 2>& arm,
                                      const Params& /*params*/) {
    const Vec<F, 2>& own = lifting.direction;
    const Vec<F, 2> axis = renormalised(arm);
    const Mask<F> turning = lifting.modifier > 0.0F;
    const F curvature = select(turning, cross(axis, own), F(0.0F));
    return {Arc<F>{own, curvature}, Arc<F>{select(turning, mirrored(own, axis), own), curvature}};
  }

  template <class F>
  static CHAINSWARM_FN Handover<F, 2> lift(const Lifting<F, 2>& incoming, const Vec<F, 2>& normal,
                                           const Stream<F>& stream, const Params& params) {
    Handover<F, 2> next = Flow::lift(incoming, normal, stream, params);
    next.lifting.modifier = params.hybrid ? 1.0F - incoming.modifier : F(1.0F);
    return next;
  }
};

}  // namespace chainswarm
