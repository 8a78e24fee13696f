// A disk turns on a circle: the R flows of Guyon, Guillin and Michel (2024).
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Rotation : FlowDefaults {
  static constexpr MoveId kId = MoveId::kRotation;
  static constexpr bool kMayCircleFreely = true;

  template <class F, int Dim>
  struct Lifting {
    Vec<F, 2> direction;
    F curvature;  // signed; events hand it on

    static CHAINSWARM_FN Lifting from(const MoveWords<F>& words) {
      return {vector_in<F, 2>(words), number_in<F>(words)};
    }
    [[nodiscard]] CHAINSWARM_FN MoveWords<F> words() const {
      return words_of(direction, curvature);
    }
  };

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words, const Stream<F>& stream,
                                               const Params& params) {
    const RotationParams& own = params.rotation;
    F radius(own.radius);
    if (own.radius_spread > 0) {
      const RandomWords<F> more = stream.draw(Purpose::kRefreshMagnitude);
      radius = abs(fma(unit_gaussian<F>(more[0], more[1]), F(own.radius_spread), radius));
    }
    const F curvature = 1.0F / max(radius, F(kSmallestCircleRadius));
    const Mask<F> clockwise =
        own.sense >= Sense::kBoth ? coin<F>(words[3]) : Mask<F>(own.sense == Sense::kClockwise);
    return {unit_circle<F>(words[1]), select(clockwise, -curvature, curvature)};
  }

  template <class Shape, class F>
  static CHAINSWARM_FN auto paths(const Lifting<F, 2>& lifting, const Mover<Shape, F>& /*mover*/,
                                  const Params& /*params*/) {
    return SamePaths<Arc<F>>{{lifting.direction, lifting.curvature}};
  }

  // For a single radius, the case's horizon already keeps steps under a quarter turn.
  template <class F>
  static CHAINSWARM_FN Word<F> longest_step_ticks(const Lifting<F, 2>& lifting,
                                                  const Params& params) {
    const Word<F> ticks(params.chain.horizon_ticks);
    if (params.rotation.radius_spread == 0) return ticks;
    return min(ticks, round_to_word(kLargestBendRadians * kTicksPerTime /
                                    max(abs(lifting.curvature), F(0.1F))));
  }

  template <class Shape, class World, class F>
  static CHAINSWARM_FN auto lift(World& world, const Meeting<F, 2>& meeting,
                                 const Lifting<F, 2>& incoming, const Stream<F>& stream,
                                 const Params& params) {
    auto next = FlowDefaults::lift<Shape>(world, meeting, incoming, stream, params);
    if (params.rotation.sense == Sense::kAlternate) next.lifting.curvature = -incoming.curvature;
    return next;
  }
};

}  // namespace chainswarm
