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
//   rate_bound(step)        per unit of time, for the whole of the step
//   attempt(step, due, lot)
template <class... Timed>
struct PoissonClock : Interaction {
  static constexpr Features kFeatures = (Timed::kFeatures | ...);

  template <class Step, class F>
  static CHAINSWARM_FN void shorten(const Step& step, Flight<F>& flight) {
    if (!(Timed::is_on(step.params) || ...)) return;
    const RandomWords<F> words = step.stream.draw(Purpose::kInterruption);
    const std::array<F, sizeof...(Timed)> bounds{
        (Timed::is_on(step.params) ? Timed::rate_bound(step) : F(0.0F))...};
    F rate(0.0F);
    for_index<sizeof...(Timed)>([&](int i) { rate = rate + bounds[i]; });
    const Word<F> wait_ticks = round_to_word(
        min(unit_exponential<F>(words[0]) * kTicksPerTime / max(rate, F(1e-20F)), F(0x1p30F)));
    // A wait can be drawn as exactly 0, even where the rate is.
    const Mask<F> rings = step.moving && wait_ticks < flight.ticks && rate > 0.0F;
    flight.label = select(rings, Word<F>(kClockRings), flight.label);
    flight.ticks = min(wait_ticks, flight.ticks);
    flight.lot = uniform<F>(words[1]) * rate;
    for_index<sizeof...(Timed) - 1>([&](std::uint32_t i) {
      const Mask<F> falls_later = flight.ringer == i && flight.lot >= bounds[i];
      flight.ringer = flight.ringer + one_if(falls_later);
      flight.lot = select(falls_later, flight.lot - bounds[i], flight.lot);
    });
  }

  template <class Step, class F>
  static CHAINSWARM_FN void act(const Step& step, const Flight<F>& flight, const Event<F>& event) {
    std::uint32_t index = 0;
    const auto attempt = [&]<class Part>(Part /*part*/) {
      if (Part::is_on(step.params))
        Part::attempt(step, event.label == kClockRings && flight.ringer == index, flight.lot);
      ++index;
    };
    (attempt(Timed{}), ...);
  }

  template <class Shape, class F, class World>
  static CHAINSWARM_FN void take_turn(World& world, Mask<F>& proposing, Chain<F>& chain,
                                      const Stream<F>& stream, const Params& params) {
    (Timed::template take_turn<Shape>(world, proposing, chain, stream, params), ...);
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
