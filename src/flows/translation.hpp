// Translation in any direction: the T flows of Guyon, Guillin and Michel (2024).
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Translation : FlowDefaults {
  static constexpr MoveId kId = move_id("Translation");

  enum Speed : std::uint32_t { kUnit, kGaussian };  // NOLINT(performance-enum-size)
  struct Own {
    Speed speed;
  };

  static MoveInfo info() {
    return {.id = kId,
            .schemes = {{.name = "translation"}},
            .parameters = {{&Own::speed,
                            {.name = "speed",
                             .help = "the distribution of speeds",
                             .applies_to = "the translation scheme",
                             .words = {"unit", "gaussian"}}}},
            .is_straight = true,
            .only_translates = true,
            .needs_refresh = [](const Situation& s) -> std::string {
              return s["speed"] != 0 && s.rule != LiftingRule::kDirect
                         ? "the speed would never change"
                         : "";
            }};
  }

  // The speed is 1, or the length of a Gaussian velocity scaled to a mean speed of 1, which leaves
  // the event rate and the virial's factor as they are.
  template <class F, int Dim>
  struct Lifting {
    Vec<F, Dim> direction;
    F speed;
  };

  template <int Dim, int Degrees, class F>
  static CHAINSWARM_FN F drawn_speed(Purpose purpose, const Stream<F>& stream,
                                     const Params& params) {
    if (params.own<Own>().speed == kUnit) return F(1.0F);
    constexpr float kMeanOfChi = Dim == 2 ? 1.25331413732F : 1.59576912161F;
    return max(chi<F, Degrees>(stream.draw(purpose)) * (1 / kMeanOfChi), F(1e-4F));
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                 const Stream<F>& stream, const Params& params) {
    return {uniform_direction<F, Dim>(words[1], words[2]),
            drawn_speed<Dim, Dim>(Purpose::kRefreshMagnitude, stream, params)};
  }

  // The horizon is a length. A slow site takes at most 8 times as long, so that ticks fit a word.
  template <class F, int Dim>
  static CHAINSWARM_FN Word<F> longest_step_ticks(const Lifting<F, Dim>& lifting,
                                                  const Params& params) {
    const Word<F> ticks(params.chain.horizon_ticks);
    if (params.own<Own>().speed == kUnit) return ticks;
    return round_to_word(signed_to_float(ticks) / max(lifting.speed, F(0.125F)));
  }
  template <class F, int Dim>
  static CHAINSWARM_FN F length_in(F time, const Lifting<F, Dim>& lifting) {
    return time * lifting.speed;
  }
  template <class F, int Dim>
  static CHAINSWARM_FN F time_for(F length, const Lifting<F, Dim>& lifting, const Params& params) {
    return params.own<Own>().speed == kGaussian ? length / lifting.speed : length;
  }

  // Events weight velocities by their flux, which adds one degree of freedom to the speed's law.
  template <class Shape, class World, class F, int Dim>
  static CHAINSWARM_FN auto lift(World& world, const Meeting<F, Dim>& meeting,
                                 const Lifting<F, Dim>& incoming, const Stream<F>& stream,
                                 const Params& params) {
    auto next = FlowDefaults::lift<Shape>(world, meeting, incoming, stream, params);
    if (params.chain.rule == LiftingRule::kDirect)
      next.lifting.speed = drawn_speed<Dim, Dim + 1>(Purpose::kLiftingSpeed, stream, params);
    return next;
  }
};

}  // namespace chainswarm
