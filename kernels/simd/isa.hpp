// The few operations that differ between instruction sets. Everything else is written once, with
// the compiler's vector extension, at the register width chosen here.
//
// The loops are compiled once for each instruction set, into the namespace CHAINSWARM_ISA.
#pragma once

#include <cmath>
#include <cstdint>

#include "src/math/number.hpp"

#ifdef __SSE2__
#include <immintrin.h>
#endif

#ifndef CHAINSWARM_ISA
#define CHAINSWARM_ISA portable
#endif

namespace chainswarm::CHAINSWARM_ISA {

#if defined(__AVX512BW__)
inline constexpr int kRegisterBytes = 64;
#elif defined(__AVX2__)
inline constexpr int kRegisterBytes = 32;
#else
inline constexpr int kRegisterBytes = 16;
#endif
inline constexpr int kRegisterLanes = kRegisterBytes / 4;

using FloatRegister [[gnu::vector_size(kRegisterBytes)]] = float;
using WordRegister [[gnu::vector_size(kRegisterBytes)]] = std::uint32_t;
using IntRegister [[gnu::vector_size(kRegisterBytes)]] = std::int32_t;
using DoubleRegister [[gnu::vector_size(kRegisterBytes)]] = double;
using LongRegister [[gnu::vector_size(kRegisterBytes)]] = std::uint64_t;

// The same bits as another register type.
template <class To, class From>
inline To as(From from) {
  return reinterpret_cast<To>(from);
}

// In turn: a b + c; the square root; the nearest integer; the 64-bit products of the even words;
// one bit for each lane that is negative; a < b ? a : b; a > b ? a : b;
// mask ? a : b.
#if defined(__AVX512BW__)

inline FloatRegister fused(FloatRegister a, FloatRegister b, FloatRegister c) {
  return _mm512_fmadd_ps(a, b, c);
}
// The masked forms, with every lane on, avoid false warnings in GCC 12's headers.
inline FloatRegister root(FloatRegister x) { return _mm512_maskz_sqrt_ps(0xffff, x); }
inline WordRegister nearest(FloatRegister x) {
  return as<WordRegister>(_mm512_maskz_cvtps_epi32(0xffff, x));
}
inline WordRegister even_products(WordRegister a, WordRegister b) {
  return as<WordRegister>(_mm512_maskz_mul_epu32(0xff, as<__m512i>(a), as<__m512i>(b)));
}
inline std::uint32_t lane_signs(IntRegister x) { return _mm512_movepi32_mask(as<__m512i>(x)); }
inline FloatRegister lesser(FloatRegister a, FloatRegister b) {
  return _mm512_maskz_min_ps(0xffff, a, b);
}
inline FloatRegister greater(FloatRegister a, FloatRegister b) {
  return _mm512_maskz_max_ps(0xffff, a, b);
}
inline FloatRegister blend(IntRegister mask, FloatRegister a, FloatRegister b) {
  return mask ? a : b;
}

#elif defined(__AVX2__)

inline FloatRegister fused(FloatRegister a, FloatRegister b, FloatRegister c) {
  return _mm256_fmadd_ps(a, b, c);
}
inline FloatRegister root(FloatRegister x) { return _mm256_sqrt_ps(x); }
inline WordRegister nearest(FloatRegister x) { return as<WordRegister>(_mm256_cvtps_epi32(x)); }
inline WordRegister even_products(WordRegister a, WordRegister b) {
  return as<WordRegister>(_mm256_mul_epu32(as<__m256i>(a), as<__m256i>(b)));
}
inline std::uint32_t lane_signs(IntRegister x) { return _mm256_movemask_ps(as<__m256>(x)); }
inline FloatRegister lesser(FloatRegister a, FloatRegister b) { return _mm256_min_ps(a, b); }
inline FloatRegister greater(FloatRegister a, FloatRegister b) { return _mm256_max_ps(a, b); }
inline FloatRegister blend(IntRegister mask, FloatRegister a, FloatRegister b) {
  return _mm256_blendv_ps(b, a, as<__m256>(mask));
}

#else

// Where these two are library calls, inlining them would only make the build slow.
[[gnu::noinline]] inline FloatRegister fused(FloatRegister a, FloatRegister b, FloatRegister c) {
  for (int i = 0; i < kRegisterLanes; ++i) c[i] = ::fmaf(a[i], b[i], c[i]);
  return c;
}
inline FloatRegister root(FloatRegister x) {
  for (int i = 0; i < kRegisterLanes; ++i) x[i] = ::sqrtf(x[i]);
  return x;
}
[[gnu::noinline]] inline WordRegister nearest(FloatRegister x) {
  WordRegister words{};
  for (int i = 0; i < kRegisterLanes; ++i) words[i] = static_cast<std::uint32_t>(::lrintf(x[i]));
  return words;
}
inline WordRegister even_products(WordRegister a, WordRegister b) {
  return as<WordRegister>((as<LongRegister>(a) & 0xffffffffU) *
                          (as<LongRegister>(b) & 0xffffffffU));
}
inline std::uint32_t lane_signs(IntRegister x) {
  std::uint32_t signs = 0;
  for (int i = 0; i < kRegisterLanes; ++i) signs |= (x[i] < 0 ? 1U : 0U) << i;
  return signs;
}
inline FloatRegister lesser(FloatRegister a, FloatRegister b) { return a < b ? a : b; }
inline FloatRegister greater(FloatRegister a, FloatRegister b) { return a > b ? a : b; }
inline FloatRegister blend(IntRegister mask, FloatRegister a, FloatRegister b) {
  return mask ? a : b;
}

#endif

}  // namespace chainswarm::CHAINSWARM_ISA
