// The state of a replica, apart from its rows.
#pragma once

#include "src/math/counter.hpp"
#include "src/math/vec.hpp"

namespace chainswarm {

// Room for what a move carries from step to step: for a flow, its lifting variable. Only the move
// knows what the words mean, and gives them their names. A new chain has zeros.
template <class F>
using MoveWords = Vec<Word<F>, 4>;

// Two dimers in double contact can hand the move back and forth for ever. A chain has stalled when
// it has taken this many more steps than 64-tick stretches of time. It is then refreshed, and its
// leg is shortened by some horizons, so that even a fully jammed system gets to the end.
inline constexpr std::uint32_t kStalledSteps = 1U << 15U;
inline constexpr std::uint32_t kStallTicksLog2 = 6;
inline constexpr std::uint32_t kHorizonsPerStall = 32;

template <class F>
struct StallWatch {
  Word<F> excess_steps;
  Word<F> broken;  // stalls so far
};

// A particle that comes full circle without an event is on a free orbit, and without refreshment
// would stay there. A chain can begin on one, or enter it through the rounding of a grazing
// contact. It is then refreshed. That must not be done where refreshment would end the orbit
// anyway, or after a soft event, whose partner stays in range: there the orbit has its due weight.
inline constexpr float kFullTurnRadians = 6.5F;

template <class F>
struct OrbitWatch {
  F turned_radians;  // since the last event
  Word<F> broken;    // free orbits so far
};

template <class F>
struct Attempts {
  Counter<F> made;
  Counter<F> accepted;

  CHAINSWARM_FN void count(Mask<F> is_made, Mask<F> is_accepted) {
    made.add(one_if(is_made));
    accepted.add(one_if(is_accepted));
  }
};

// What a replica at constant pressure keeps from one box move to the next.
template <class F>
struct BoxRecord {
  Counter<F> until_move_ticks;  // the same in all replicas
  Word<F> number;               // of the next move, which addresses its random numbers
  Word<F> shrinking_axes;       // a bit for each whose next move is inwards

  struct Counts {
    Word<F> made;
    Word<F> accepted;
    Word<F> too_small;  // refused only by the limits of BoxMoveParams
    Word<F> too_large;
    F most_units_per_length;  // along any side that the box has had
  } counts;
};

// What a replica that is annealed keeps from one stage to the next (kernels/annealing.hpp).
template <class F>
struct Lineage {
  Word<F> family;  // of its first ancestor
  F energy;        // in all, at the end of the last stage
};

// All members are 32-bit words, stored in this order in result files.
template <class F>
struct Chain {
  Word<F> active;  // the site that leads the mover
  MoveWords<F> move_words;

  Word<F> legs_left;  // of the present call to the engine
  StallWatch<F> stalls;
  OrbitWatch<F> orbits;

  Counter<F> until_refresh_ticks;  // a new chain has 0, and so begins with a refreshment
  Counter<F> until_leg_end_ticks;
  Counter<F> steps;  // addresses the random stream
  Counter<F> events;
  Counter<F> virial;      // signed, in units: of the pairs, or between walls of the floor
  Attempts<F> proposals;  // of Metropolis, which are events too
  Attempts<F> swaps;      // which are not

  Word<F> plane;  // the number of that in which a chain of bodies in space moves

  // These change only between legs.
  BoxRecord<F> box;
  Lineage<F> lineage;

  Vec<Word<F>, 3> spin_words;  // of a mover in free flight, for which move_words has no room
};

using ChainRecord = Chain<float>;
inline constexpr int kChainWords = 43;
inline constexpr int kChainWordsOfFormat1 = 24;  // a file may lack any of the later ones
static_assert(sizeof(ChainRecord) == kChainWords * sizeof(std::uint32_t));

// The members that only an event chain changes.
template <class Visit>
CHAINSWARM_FN void for_each_of_event_chains(Visit visit) {
  visit(&ChainRecord::active);
  visit(&ChainRecord::stalls);
  visit(&ChainRecord::orbits);
  visit(&ChainRecord::until_refresh_ticks);
  visit(&ChainRecord::virial);
  visit(&ChainRecord::plane);
  visit(&ChainRecord::spin_words);
}

// An order to advance every replica by `count` stretches of flow time, each `ticks` long. Samples
// are taken at the ends of legs: at fixed times, never at events.
struct Legs {
  std::uint64_t ticks;
  std::uint32_t count;
  // If there are samples, the last leg ends in one, and so does every so-manyth before it.
  std::uint32_t per_sample = 1;

  [[nodiscard]] CHAINSWARM_FN std::uint32_t samples() const { return (count - 1) / per_sample + 1; }
  // Of the leg that ends while `legs_left`, itself included, are left.
  [[nodiscard]] CHAINSWARM_FN bool ends_in_sample(std::uint32_t legs_left) const {
    return per_sample == 1 || (legs_left - 1) % per_sample == 0;
  }
  [[nodiscard]] CHAINSWARM_FN std::uint32_t sample_of(std::uint32_t legs_left) const {
    return per_sample == 1 ? count - legs_left : (count - legs_left) / per_sample;
  }
};

template <class F>
CHAINSWARM_FN void begin_legs(Chain<F>& chain, const Legs& legs) {
  chain.legs_left = Word<F>(legs.count);
  chain.until_leg_end_ticks = Counter<F>::of(legs.ticks);
}

template <class F>
CHAINSWARM_FN void end_leg(Chain<F>& chain, Mask<F> arrived, const Legs& legs) {
  chain.legs_left = chain.legs_left - one_if(arrived);
  chain.until_leg_end_ticks.set_where(arrived && chain.legs_left != 0U, Counter<F>::of(legs.ticks));
}

}  // namespace chainswarm
