// The state of a replica, apart from its positions.
#pragma once

#include "src/counter.hpp"
#include "src/vec.hpp"

namespace chainswarm {

// Two dimers in double contact can hand the move back and forth for ever. A chain has stalled when
// it has taken this many more steps than 64-tick stretches of time. It is then refreshed, and its
// leg is shortened by some horizons, so that even a fully jammed system gets to the end.
inline constexpr std::uint32_t kStalledSteps = 1U << 15U;
inline constexpr std::uint32_t kStallTicksLog2 = 6;
inline constexpr std::uint32_t kHorizonsPerStall = 32;

// A particle that comes full circle without an event is on a free orbit, and without refreshment
// would stay there. A chain can begin on one, or enter it through the rounding of a grazing
// contact. It is then refreshed. That must not be done where refreshment would end the orbit
// anyway, or after a soft event, whose partner stays in range: there the orbit has its due weight.
inline constexpr float kFullTurn = 6.5F;

// Any law for the radius is valid. Below this one, a chain would only spin in place.
inline constexpr float kSmallestRadius = 0.05F;

// The lifting variable, apart from which site is active.
template <class F, int Dim>
struct Lifting {
  Vec<F, Dim> direction;  // of the active site; a unit vector
  F modifier;             // whatever else the flow carries: a speed, a curvature or a switch
};

// All members are 32-bit words, stored in this order in result files.
template <class F>
struct Chain {
  Word<F> active;  // a site
  Vec<F, 3> direction;
  F modifier;

  Word<F> legs_left;      // of the present call to the engine
  Word<F> stalled_steps;  // see kStalledSteps
  Word<F> stalls;         // collision loops that had to be broken
  F turned;               // radians since the last event; see kFullTurn
  Word<F> free_orbits;    // that had to be broken

  Counter<F> until_refresh;  // ticks; a new chain has 0, and so begins with a refreshment
  Counter<F> until_leg_end;
  Counter<F> steps;  // addresses the random stream
  Counter<F> events;
  Counter<F> virial;     // signed
  Counter<F> proposals;  // those events that were Metropolis proposals
  Counter<F> accepted;
  Counter<F> swaps;  // proposed; they are not events
  Counter<F> swapped;

  template <int Dim>
  [[nodiscard]] CHAINSWARM_FN Lifting<F, Dim> lifting() const {
    return {make_vec<F, Dim>([&](int k) { return direction[k]; }), modifier};
  }

  template <int Dim>
  CHAINSWARM_FN void set_lifting_where(Mask<F> mask, const Lifting<F, Dim>& value) {
    for_index<Dim>([&](int k) { direction[k] = select(mask, value.direction[k], direction[k]); });
    modifier = select(mask, value.modifier, modifier);
  }
};

using ChainRecord = Chain<float>;
inline constexpr int kChainWords = 28;
inline constexpr int kChainWordsOfFormat1 = 24;
static_assert(sizeof(ChainRecord) == kChainWords * sizeof(std::uint32_t));

// An order to advance every replica by `count` stretches of flow time, each `ticks` long. Samples
// are taken at the ends of legs: at fixed times, never at events.
struct Legs {
  std::uint64_t ticks;
  std::uint32_t count;
};

template <class F>
CHAINSWARM_FN void begin_legs(Chain<F>& chain, const Legs& legs) {
  chain.legs_left = Word<F>(legs.count);
  chain.until_leg_end = Counter<F>::of(legs.ticks);
}

template <class F>
CHAINSWARM_FN void end_leg(Chain<F>& chain, Mask<F> arrived, const Legs& legs) {
  chain.legs_left = chain.legs_left - one_if(arrived);
  chain.until_leg_end.set_where(arrived && chain.legs_left != 0U, Counter<F>::of(legs.ticks));
}

}  // namespace chainswarm
