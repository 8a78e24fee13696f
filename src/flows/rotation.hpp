// A disk turns on a circle. The modifier is the signed curvature, which events hand on.
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Rotation : Flow {
  static constexpr FlowId kId = FlowId::kRotation;
  static constexpr bool kTurns = true;

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words, const Stream<F>& stream,
                                               const Params& params) {
    F radius(params.radius);
    if (params.radius_spread > 0) {
      const RandomWords<F> more = stream.draw(Purpose::kRefreshModifier);
      radius = abs(fma(unit_gaussian<F>(more[0], more[1]), F(params.radius_spread), radius));
    }
    const F curvature = 1.0F / max(radius, F(kSmallestRadius));
    const Mask<F> clockwise =
        params.turn >= Turn::kBoth ? coin<F>(words[3]) : Mask<F>(params.turn == Turn::kClockwise);
    return {unit_circle<F>(words[1]), select(clockwise, -curvature, curvature)};
  }

  template <class Shape, class F>
  static CHAINSWARM_FN auto paths(const Lifting<F, 2>& lifting, const Vec<F, 2>& /*axis*/,
                                  const Params& /*params*/) {
    return SamePaths<Arc<F>>{{lifting.direction, lifting.modifier}};
  }

  template <class F>
  static CHAINSWARM_FN Handover<F, 2> lift(const Lifting<F, 2>& incoming, const Vec<F, 2>& normal,
                                           const Stream<F>& stream, const Params& params) {
    Handover<F, 2> next = Flow::lift(incoming, normal, stream, params);
    if (params.turn == Turn::kAlternate) next.lifting.modifier = -incoming.modifier;
    return next;
  }

  // For a single radius, the case's horizon already keeps steps under a quarter turn.
  template <class F>
  static CHAINSWARM_FN Word<F> longest_step(F curvature, const Params& params) {
    const Word<F> ticks(params.horizon_ticks);
    if (params.radius_spread == 0) return ticks;
    return min(ticks, round_to_word(kLargestTurn * kTicksPerTime / max(abs(curvature), F(0.1F))));
  }
};

}  // namespace chainswarm
