// Translation in any direction. The modifier is the speed: 1, or the length of a Gaussian velocity
// scaled to a mean speed of 1, which leaves the event rate and the virial's factor as they are.
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Translation : Flow {
  static constexpr FlowId kId = FlowId::kTranslation;

  template <int Dim, int Degrees, class F>
  static CHAINSWARM_FN F speed(Purpose purpose, const Stream<F>& stream, const Params& params) {
    if (!params.gaussian_speed) return F(1.0F);
    constexpr float kMeanOfChi = Dim == 2 ? 1.25331413732F : 1.59576912161F;
    return max(chi<F, Degrees>(stream.draw(purpose)) * (1 / kMeanOfChi), F(1e-4F));
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                 const Stream<F>& stream, const Params& params) {
    return {uniform_direction<F, Dim>(words[1], words[2]),
            speed<Dim, Dim>(Purpose::kRefreshModifier, stream, params)};
  }

  // The horizon is a length. A slow site takes at most 8 times as long, so that ticks fit a word.
  template <class F>
  static CHAINSWARM_FN Word<F> longest_step(F speed, const Params& params) {
    const Word<F> ticks(params.horizon_ticks);
    if (!params.gaussian_speed) return ticks;
    return round_to_word(signed_to_float(ticks) / max(speed, F(0.125F)));
  }
  template <class F>
  static CHAINSWARM_FN F length_in(F time, F speed) {
    return time * speed;
  }
  template <class F>
  static CHAINSWARM_FN F time_for(F length, F speed, const Params& params) {
    return params.gaussian_speed ? length / speed : length;
  }

  // Events weight velocities by their flux, which adds one degree of freedom to the speed's law.
  template <class F, int Dim>
  static CHAINSWARM_FN Handover<F, Dim> lift(const Lifting<F, Dim>& incoming,
                                             const Vec<F, Dim>& normal, const Stream<F>& stream,
                                             const Params& params) {
    Handover<F, Dim> next = Flow::lift(incoming, normal, stream, params);
    if (params.rule == LiftingRule::kDirect) {
      next.lifting.modifier = speed<Dim, Dim + 1>(Purpose::kLiftingSpeed, stream, params);
    }
    return next;
  }
};

}  // namespace chainswarm
