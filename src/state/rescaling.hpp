// An order to bring a copy of a replica into another box (src/moves/rescale.hpp), and the weight
// that comes of it. The copy has a chain of its own, which holds both.
#pragma once

#include "src/state/chain.hpp"
#include "src/state/conditions.hpp"

namespace chainswarm {

// The logarithm of a weight of 0.
inline constexpr float kNoWeight = -kNever;

template <class F>
struct Rescaling {
  std::array<F, 3> next_length_per_unit;
  F log_weight;

  static CHAINSWARM_FN Rescaling of(const Chain<F>& chain) {
    const MoveWords<F>& words = chain.move_words;
    return {{from_bits(words[0]), from_bits(words[1]), from_bits(words[2])}, from_bits(words[3])};
  }
  [[nodiscard]] CHAINSWARM_FN MoveWords<F> words() const {
    return {bits_of(next_length_per_unit[0]), bits_of(next_length_per_unit[1]),
            bits_of(next_length_per_unit[2]), bits_of(log_weight)};
  }
};

// The copy's chain. Its `active` is 1 if the particles take their turns from the last to the first.
// `number` must differ from that of the replica's other rescalings.
CHAINSWARM_FN ChainRecord chain_for(const Rescaling<float>& order, const Params& params,
                                    std::uint32_t replica, std::uint32_t number) {
  ChainRecord chain{};
  chain.move_words = order.words();
  chain.active =
      Stream<float>{params.key, replica, {~0U, number}}.draw(Purpose::kRescaling)[0] & 1U;
  chain.steps.high = number;
  return chain;
}

// What an engine runs the copies with: one leg, in which each turn takes a tick.
inline Params rescaling_params(Params params) {
  params.move = kRescaleId;
  params.swaps = {};
  params.box_moves = {};
  return params;
}
inline Legs rescaling_leg(const Params& params) { return {params.particles, 1}; }

}  // namespace chainswarm
