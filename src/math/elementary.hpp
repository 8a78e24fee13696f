// Elementary functions from +, *, / and fma alone: library versions differ between CPU and GPU.
// Each is good to a few units in the last place on its stated range.
#pragma once

#include "src/math/vec.hpp"

namespace chainswarm {

// c0 + c1 x + c2 x^2 + ...
template <class F, class... Rest>
CHAINSWARM_FN F polynomial(F x, float c0, Rest... rest) {
  if constexpr (sizeof...(rest) == 0) {
    return F(c0);
  } else {
    return fma(polynomial(x, rest...), x, F(c0));
  }
}

// atan(w) / w for |w| <= 1.
template <class F>
CHAINSWARM_FN F atan_ratio(F w) {
  return polynomial(w * w, 1.0F, -0.333331406F, 0.199935123F, -0.142089471F, 0.106577009F,
                    -0.0753446966F, 0.043001581F, -0.0162379965F, 0.00288803619F);
}

// tan(x) / x for |x| <= pi/4.
template <class F>
CHAINSWARM_FN F tan_ratio(F x) {
  return polynomial(x * x, 1.0F, 0.333331436F, 0.133391067F, 0.0533889793F, 0.024501916F,
                    0.00301413029F, 0.00944370031F);
}

// Its cosine and sine.
template <class F>
CHAINSWARM_FN Vec<F, 2> unit_circle(Word<F> angle_units) {
  const Word<F> quadrant = (angle_units + (1U << 29U)) & (3U << 30U);
  const F x = signed_to_float(angle_units - quadrant) * (6.28318530718F * 0x1p-32F);
  const F square = x * x;
  const F cosine =
      polynomial(square, 1.0F, -1.0F / 2, 1.0F / 24, -1.0F / 720, 1.0F / 40320, -1.0F / 3628800);
  const F sine = x * polynomial(square, 1.0F, -1.0F / 6, 1.0F / 120, -1.0F / 5040, 1.0F / 362880);
  const Mask<F> quarter_turn = (quadrant & (1U << 30U)) != 0U;
  const Word<F> half_turn = quadrant & (1U << 31U);
  return {from_bits(bits_of(select(quarter_turn, -sine, cosine)) ^ half_turn),
          from_bits(bits_of(select(quarter_turn, cosine, sine)) ^ half_turn)};
}

// Natural logarithm of a positive normal number.
template <class F>
CHAINSWARM_FN F logarithm(F x) {
  constexpr std::uint32_t kBitsOfRootHalf = 0x3f3504f3U;
  const Word<F> exponent = (bits_of(x) - kBitsOfRootHalf) & 0xff800000U;
  const F mantissa = from_bits(bits_of(x) - exponent);
  const F ratio = (mantissa - 1.0F) / (mantissa + 1.0F);
  const F series = ratio * polynomial(ratio * ratio, 2.0F, 2.0F / 3, 2.0F / 5, 2.0F / 7, 2.0F / 9);
  return fma(signed_to_float(exponent), F(0.69314718056F * 0x1p-23F), series);
}

// e^x, with x clamped to [-80, 80].
template <class F>
CHAINSWARM_FN F exponential(F x) {
  x = min(max(x, F(-80.0F)), F(80.0F));
  const Word<F> octaves = round_to_word(x * 1.44269504089F);
  const F whole = signed_to_float(octaves);
  // ln 2 is split in two so that the first product is exact.
  const F rest = fma(whole, F(2.12194440e-4F), fma(whole, F(-0.693359375F), x));
  const F series = polynomial(rest, 1.0F, 1.0F, 1.0F / 2, 1.0F / 6, 1.0F / 24, 1.0F / 120,
                              1.0F / 720, 1.0F / 5040);
  return from_bits(bits_of(series) + (octaves << 23U));
}

}  // namespace chainswarm
