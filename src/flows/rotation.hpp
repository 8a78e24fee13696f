// A disk turns on a circle: the R flows of Guyon, Guillin and Michel (2024).
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Rotation : FlowDefaults {
  static constexpr MoveId kId = move_id("Rotation");
  static constexpr bool kMayCircleFreely = true;

  // NOLINTNEXTLINE(performance-enum-size): it fills a word of Params
  enum Sense : std::uint32_t { kClockwise, kAnticlockwise, kBoth, kAlternate };
  struct Own {
    float radius;
    float radius_spread;
    Sense sense;
  };

  static MoveInfo info() {
    constexpr const char* kCircles = "disks under rotation";
    return {.id = kId,
            .schemes = {{.name = "rotation"}},
            .parameters = {{&Own::radius,
                            {.name = "radius",
                             .help = "the radius of a disk's circular path",
                             .applies_to = kCircles,
                             .least = 0.05,
                             .most = 1e6,
                             .usual = 4}},
                           {&Own::radius_spread,
                            {.name = "radius_spread",
                             .help = "the Gaussian width of the path's radius",
                             .applies_to = kCircles,
                             .most = 1e6}},
                           {&Own::sense,
                            {.name = "turn",
                             .help = "disks' sense of rotation",
                             .applies_to = kCircles,
                             .words = {"clockwise", "anticlockwise", "both", "alternate"}}}},
            .longest_step = [](const Situation& s) -> double {
              return s["radius_spread"] == 0 ? kLargestBendRadians * s["radius"] : kNever;
            },
            .needs_refresh = [](const Situation& s) -> std::string {
              if (s["radius_spread"] == 0 && s["turn"] != static_cast<double>(kBoth)) return "";
              return "the radius and the sense of turning are drawn only at refreshments";
            }};
  }

  template <class F, int Dim>
  struct Lifting {
    Vec<F, 2> direction;
    F curvature;  // signed; events hand it on
  };

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words, const Stream<F>& stream,
                                               const Params& params) {
    const Own own = params.own<Own>();
    F radius(own.radius);
    if (own.radius_spread > 0) {
      const RandomWords<F> more = stream.draw(Purpose::kRefreshMagnitude);
      radius = abs(fma(unit_gaussian<F>(more[0], more[1]), F(own.radius_spread), radius));
    }
    const F curvature = 1.0F / max(radius, F(kSmallestCircleRadius));
    const Mask<F> clockwise =
        own.sense >= kBoth ? coin<F>(words[3]) : Mask<F>(own.sense == kClockwise);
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
    if (params.own<Own>().radius_spread == 0) return ticks;
    return min(ticks, round_to_word(kLargestBendRadians * kTicksPerTime /
                                    max(abs(lifting.curvature), F(0.1F))));
  }

  template <class Shape, class World, class F>
  static CHAINSWARM_FN auto lift(World& world, const Meeting<F, 2>& meeting,
                                 const Lifting<F, 2>& incoming, const Stream<F>& stream,
                                 const Params& params) {
    auto next = FlowDefaults::lift<Shape>(world, meeting, incoming, stream, params);
    if (params.own<Own>().sense == kAlternate) next.lifting.curvature = -incoming.curvature;
    return next;
  }
};

}  // namespace chainswarm
