// Things that happen to a chain at random times, which know nothing of its other events.
//
// Each of them bounds its rate. One clock rings at the sum of the bounds, and draws a lot below
// that sum. The bounds are laid end to end, and the lot falls to one of them, which acts if it is
// below the true rate. That is the thinning of Lewis and Shedler (1979).
#pragma once

#include "src/interactions/interaction.hpp"

namespace chainswarm {

// Besides what an interaction says to Metropolis, each of `Timed` has:
//   is_on(params)
//   rate_bound(step)        per unit of time
//   attempt(step, due, lot)
template <class... Timed>
struct PoissonClock : Interaction {
  static constexpr Features kFeatures = (Timed::kFeatures | ...);

  template <class Step, class F>
  static CHAINSWARM_FN void shorten(const Step& step, Flight<F>& flight) {
    if (!(Timed::is_on(step.params) || ...)) return;
    const RandomWords<F> words = step.stream.draw(Purpose::kInterruption);
    const F rate = (... + Timed::rate_bound(step));
    const Word<F> wait_ticks =
        round_to_word(min(unit_exponential<F>(words[0]) * kTicksPerTime / rate, F(0x1p30F)));
    flight.label =
        select(step.moving && wait_ticks < flight.ticks, Word<F>(kClockRings), flight.label);
    flight.ticks = min(wait_ticks, flight.ticks);
    flight.lot = uniform<F>(words[1]) * rate;
  }

  template <class Step, class F>
  static CHAINSWARM_FN void act(const Step& step, const Flight<F>& flight, const Event<F>& event) {
    F lot = flight.lot;
    const auto attempt = [&]<class Part>(Part /*part*/) {
      if (!Part::is_on(step.params)) return;
      const F bound = Part::rate_bound(step);
      Part::attempt(step, event.label == kClockRings && lot >= 0.0F, lot);
      lot = lot - bound;
    };
    (attempt(Timed{}), ...);
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& world, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    (Timed::weigh(world, proposal, params), ...);
  }
  static CHAINSWARM_FN bool has_energy(const Params& params) {
    return (Timed::has_energy(params) || ...);
  }
};

}  // namespace chainswarm
