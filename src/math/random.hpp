// Counter-based random numbers: Philox (Salmon, Moraes, Dror and Shaw, SC11), over any lane type.
//
// A draw is a pure function of (case key, replica, purpose, step), so a trajectory does not depend
// on how replicas are spread over lanes, threads, devices or restarts.
#pragma once

#include <array>

#include "src/math/counter.hpp"
#include "src/math/elementary.hpp"

namespace chainswarm {

// Every use of randomness. The values are part of the trajectory: add new ones at the end.
enum class Purpose : std::uint8_t {
  kStart,
  kRefresh,
  kChainLength,
  kRefreshMagnitude,  // a Gaussian speed or radius, at a refreshment
  kLifting,
  kLiftingSpeed,
  kPairEnergy,
  kProposal,
  kAcceptance,
  kReference,
  kInterruption,
  kSwap,
  kVelocity,
  kSpin,  // of a body in space, as the next is
  kTurn,
  kGridOrigin,
  kBoxMove,
  kRescaling,
  kResampling,
  kTether,
  kInsertion,
  kInsertionTurn,
};

using Key = std::array<std::uint32_t, 2>;

template <class F>
using RandomWords = std::array<Word<F>, 4>;

inline constexpr std::uint32_t kPhiloxWeyl0 = 0x9E3779B9U;
inline constexpr std::uint32_t kPhiloxWeyl1 = 0xBB67AE85U;

template <class F>
CHAINSWARM_FN RandomWords<F> philox4x32(RandomWords<F> x, Key key) {
  for_index<10>([&](int /*round*/) {
    const auto first = multiply_wide(x[0], 0xD2511F53U);
    const auto second = multiply_wide(x[2], 0xCD9E8D57U);
    x = {second.high ^ x[1] ^ key[0], second.low, first.high ^ x[3] ^ key[1], first.low};
    key = {key[0] + kPhiloxWeyl0, key[1] + kPhiloxWeyl1};
  });
  return x;
}

// Any number of words from one draw, by index, for a tenth of its cost each: the rounds of
// Wellons's hash "triple32", with a word of the draw added before each.
template <class F>
CHAINSWARM_FN Word<F> word_of_draw(const RandomWords<F>& draw, Word<F> index) {
  Word<F> x = index + draw[0];
  x = multiply_wide(x ^ (x >> 17U), 0xED5AD4BBU).low + draw[1];
  x = multiply_wide(x ^ (x >> 11U), 0xAC4C1B51U).low + draw[2];
  x = multiply_wide(x ^ (x >> 15U), 0x31848BABU).low + draw[3];
  return x ^ (x >> 14U);
}

// The random numbers of one replica at one step.
template <class F>
struct Stream {
  Key key;
  Word<F> replica;
  Counter<F> step;

  // An engine may specialise this, to choose where the code is inlined.
  [[nodiscard]] CHAINSWARM_FN RandomWords<F> draw(Purpose purpose) const {
    return computed(purpose);
  }

  [[nodiscard]] CHAINSWARM_FN RandomWords<F> computed(Purpose purpose) const {
    return philox4x32<F>(
        {step.low, step.high, replica, Word<F>(static_cast<std::uint32_t>(purpose))}, key);
  }
};

// Uniform on the 2^23 midpoints of (0, 1): never 0 or 1.
template <class F>
CHAINSWARM_FN F uniform(Word<F> word) {
  return fma(signed_to_float(word >> 9U), F(0x1p-23F), F(0x1p-24F));
}

// Uniform on (-1, 1), and exactly symmetric, as Metropolis needs.
template <class F>
CHAINSWARM_FN F symmetric_uniform(Word<F> word) {
  return fma(uniform<F>(word), F(2.0F), F(-1.0F));
}

template <class F, class Count>
CHAINSWARM_FN Word<F> uniform_index(Word<F> word, Count count) {
  return multiply_wide(word, count).high;
}

template <class F>
CHAINSWARM_FN Mask<F> coin(Word<F> word) {
  return (word & 1U) != 0U;
}

// Uniform on (0, 1], and finer near 0 than `uniform`.
template <class F>
CHAINSWARM_FN F fine_uniform(Word<F> word) {
  return fma(signed_to_float(word >> 1U), F(0x1p-31F), F(0x1p-32F));
}

// Exponential with mean 1, in [0, 22.2].
template <class F>
CHAINSWARM_FN F unit_exponential(Word<F> word) {
  return -logarithm(fine_uniform<F>(word));
}

template <class F>
CHAINSWARM_FN F unit_gaussian(Word<F> first, Word<F> second) {
  return safe_sqrt(2.0F * unit_exponential<F>(first)) * unit_circle<F>(second)[0];
}

// The length of a vector of `Degrees` unit Gaussians.
template <class F, int Degrees>
CHAINSWARM_FN F chi(const RandomWords<F>& words) {
  static_assert(Degrees >= 2 && Degrees <= 4);
  F square = 2.0F * unit_exponential<F>(words[0]);
  if constexpr (Degrees == 3) {
    const F third = unit_gaussian<F>(words[1], words[2]);
    square = fma(third, third, square);
  } else if constexpr (Degrees == 4) {
    square = fma(F(2.0F), unit_exponential<F>(words[1]), square);
  }
  return safe_sqrt(square);
}

template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> uniform_direction(Word<F> first, Word<F> second) {
  const Vec<F, 2> azimuth = unit_circle<F>(first);
  if constexpr (Dim == 2) {
    return azimuth;
  } else {
    const F height = symmetric_uniform<F>(second);
    const F radius = safe_sqrt(fma(-height, height, F(1.0F)));
    return {radius * azimuth[0], radius * azimuth[1], height};
  }
}

}  // namespace chainswarm
