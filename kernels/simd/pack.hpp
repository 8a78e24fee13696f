// The number types of src/math/number.hpp for many replicas at once, one to a lane.
//
// A pack is two registers. A step is one long chain of dependent operations, and the second
// register fills the first one's waits.
#pragma once

#include <array>
#include <cstring>
#include <utility>

#include "kernels/simd/isa.hpp"
#include "src/math/number.hpp"

namespace chainswarm::CHAINSWARM_ISA {

// The scalar forms, which those below would otherwise hide.
using chainswarm::any;
using chainswarm::fma;
using chainswarm::from_bits;
using chainswarm::max;
using chainswarm::min;
using chainswarm::multiply_wide;
using chainswarm::one_if;
using chainswarm::round_to_word;

inline constexpr int kLanes = 2 * kRegisterLanes;

struct Masks {
  IntRegister first;
  IntRegister second;

  Masks() = default;
  Masks(IntRegister a, IntRegister b) : first(a), second(b) {}
  explicit Masks(bool all) : first(IntRegister{} - (all ? 1 : 0)), second(first) {}
};

struct Words {
  WordRegister first;
  WordRegister second;

  Words() = default;
  Words(WordRegister a, WordRegister b) : first(a), second(b) {}
  // Implicit, so that formulas can use plain constants.
  Words(std::uint32_t all) : first(WordRegister{} + all), second(first) {}
};

struct Floats {
  using Word = Words;
  using Mask = Masks;

  FloatRegister first;
  FloatRegister second;

  Floats() = default;
  Floats(FloatRegister a, FloatRegister b) : first(a), second(b) {}
  Floats(float all) : first(all - FloatRegister{}), second(first) {}
};

#define CHAINSWARM_LANEWISE(Result, Operand, op)                  \
  inline Result operator op(const Operand& a, const Operand& b) { \
    return {a.first op b.first, a.second op b.second};            \
  }
CHAINSWARM_LANEWISE(Floats, Floats, +)
CHAINSWARM_LANEWISE(Floats, Floats, -)
CHAINSWARM_LANEWISE(Floats, Floats, *)
CHAINSWARM_LANEWISE(Floats, Floats, /)
CHAINSWARM_LANEWISE(Masks, Floats, <)
CHAINSWARM_LANEWISE(Masks, Floats, <=)
CHAINSWARM_LANEWISE(Masks, Floats, >)
CHAINSWARM_LANEWISE(Masks, Floats, >=)
CHAINSWARM_LANEWISE(Masks, Floats, ==)
CHAINSWARM_LANEWISE(Words, Words, +)
CHAINSWARM_LANEWISE(Words, Words, -)
CHAINSWARM_LANEWISE(Words, Words, &)
CHAINSWARM_LANEWISE(Words, Words, |)
CHAINSWARM_LANEWISE(Words, Words, ^)
CHAINSWARM_LANEWISE(Masks, Words, <)
CHAINSWARM_LANEWISE(Masks, Words, <=)
CHAINSWARM_LANEWISE(Masks, Words, ==)
CHAINSWARM_LANEWISE(Masks, Words, !=)
#undef CHAINSWARM_LANEWISE

inline Floats operator-(const Floats& x) { return {-x.first, -x.second}; }
inline Words operator<<(const Words& x, unsigned bits) {
  return {x.first << bits, x.second << bits};
}
inline Words operator>>(const Words& x, unsigned bits) {
  return {x.first >> bits, x.second >> bits};
}
inline Masks operator&&(const Masks& a, const Masks& b) {
  return {a.first & b.first, a.second & b.second};
}
inline Masks operator||(const Masks& a, const Masks& b) {
  return {a.first | b.first, a.second | b.second};
}
inline Masks operator!(const Masks& mask) { return {~mask.first, ~mask.second}; }

inline bool any(const Masks& mask) { return lane_signs(mask.first | mask.second) != 0; }

// Calls visit(lane) for those of the mask. Mostly that is all of them, in a loop that unrolls.
template <class Visit>
inline void for_each_lane(const Masks& mask, Visit visit) {
  std::uint32_t lanes = lane_signs(mask.first) | lane_signs(mask.second) << kRegisterLanes;
  if (lanes == ~0U >> (32 - kLanes)) {
    for (int lane = 0; lane < kLanes; ++lane) visit(lane);
    return;
  }
  for (; lanes != 0; lanes &= lanes - 1) visit(__builtin_ctz(lanes));
}

inline Masks signed_less(const Words& a, const Words& b) {
  return {as<IntRegister>(a.first) < as<IntRegister>(b.first),
          as<IntRegister>(a.second) < as<IntRegister>(b.second)};
}
inline Words one_if(const Masks& mask) {
  return {as<WordRegister>(-mask.first), as<WordRegister>(-mask.second)};
}

inline Words bits_of(const Floats& x) {
  return {as<WordRegister>(x.first), as<WordRegister>(x.second)};
}
inline Floats from_bits(const Words& x) {
  return {as<FloatRegister>(x.first), as<FloatRegister>(x.second)};
}
inline Floats select(const Masks& mask, const Floats& yes, const Floats& no) {
  return {blend(mask.first, yes.first, no.first), blend(mask.second, yes.second, no.second)};
}
inline Words select(const Masks& mask, const Words& yes, const Words& no) {
  return bits_of(select(mask, from_bits(yes), from_bits(no)));
}
inline Words min(const Words& a, const Words& b) {
  return {a.first < b.first ? a.first : b.first, a.second < b.second ? a.second : b.second};
}
inline Floats min(const Floats& a, const Floats& b) {
  return {lesser(a.first, b.first), lesser(a.second, b.second)};
}
inline Floats max(const Floats& a, const Floats& b) {
  return {greater(a.first, b.first), greater(a.second, b.second)};
}

inline Floats abs(const Floats& x) { return from_bits(bits_of(x) & 0x7fffffffU); }
inline Floats sqrt(const Floats& x) { return {root(x.first), root(x.second)}; }
inline Floats fma(const Floats& a, const Floats& b, const Floats& c) {
  return {fused(a.first, b.first, c.first), fused(a.second, b.second, c.second)};
}
inline Words round_to_word(const Floats& x) { return {nearest(x.first), nearest(x.second)}; }
inline Floats signed_to_float(const Words& x) {
  return {__builtin_convertvector(as<IntRegister>(x.first), FloatRegister),
          __builtin_convertvector(as<IntRegister>(x.second), FloatRegister)};
}

// Lane i of the result is lane source(i) of `a` followed by `b`.
template <class Source, int... Lane>
inline WordRegister shuffled(WordRegister a, WordRegister b, Source /*source*/,
                             std::integer_sequence<int, Lane...> /*lanes*/) {
  // As floats, because x86 has a two-source shuffle only for them.
  return as<WordRegister>(
      __builtin_shufflevector(as<FloatRegister>(a), as<FloatRegister>(b), Source{}(Lane)...));
}
template <class Source>
inline WordRegister shuffled(WordRegister a, WordRegister b, Source source) {
  return shuffled(a, b, source, std::make_integer_sequence<int, kRegisterLanes>{});
}

// The factor is one for all lanes, or one for each.
template <class Factor>
inline WideProduct<Words> multiply_wide(const Words& x, const Factor& factor) {
  const auto odd_ones = [](WordRegister words) {
    return as<WordRegister>(as<LongRegister>(words) >> 32U);
  };
  const auto multiply = [&](WordRegister words, WordRegister factors) {
    const WordRegister even = even_products(words, factors);
    const WordRegister odd =
        even_products(odd_ones(words), std::is_integral_v<Factor> ? factors : odd_ones(factors));
    const auto alternate = [](int i) { return i % 2 == 0 ? i : kRegisterLanes + i; };
    return std::array{words * factors, shuffled(odd_ones(even), odd, alternate)};
  };
  const Words factors(factor);
  const auto first = multiply(x.first, factors.first);
  const auto second = multiply(x.second, factors.second);
  return {{first[0], second[0]}, {first[1], second[1]}};
}

// A pack's lanes in memory, where scalar code can index them.
struct alignas(kRegisterBytes) LaneArray : std::array<std::uint32_t, kLanes> {
  LaneArray() = default;
  explicit LaneArray(const Words& words) { set(words); }

  void set(const Words& words) {
    std::memcpy(data(), &words.first, kRegisterBytes);
    std::memcpy(data() + kRegisterLanes, &words.second, kRegisterBytes);
    // Without this, the compiler extracts each lane from the register, which is slower.
    asm("" : "+m"(*this));
  }
  [[nodiscard]] Words get() const {
    Words words;
    std::memcpy(&words.first, data(), kRegisterBytes);
    std::memcpy(&words.second, data() + kRegisterLanes, kRegisterBytes);
    return words;
  }
};

inline Words lane_numbers() {
  LaneArray lanes;
  for (int lane = 0; lane < kLanes; ++lane) lanes[lane] = lane;
  return lanes.get();
}

}  // namespace chainswarm::CHAINSWARM_ISA
