// The arithmetic that the physics is written in.
//
// Physics templates take a floating type F. On the GPU it is `float`; on the CPU it is a pack of
// floats, one replica to a lane, with the same operations (kernels/simd/pack.hpp). Every operation
// here is correctly rounded by IEEE 754, so all back ends compute the same bits.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

#ifdef __CUDACC__
#define CHAINSWARM_FN __host__ __device__ __forceinline__
#else
#define CHAINSWARM_FN inline
#endif

// For long code that many loops call, where a copy in each would only slow the build. It is static
// so that the linker cannot give one instruction set the copy of another.
#ifdef __CUDACC__
#define CHAINSWARM_SHARED_FN static __host__ __device__ __noinline__
#else
#define CHAINSWARM_SHARED_FN [[gnu::noinline, gnu::flatten]] static
#endif

// Inlines everything that a function calls. Sanitizers would take many minutes over the result, and
// where a fused multiply-add is a call to the library, it would gain nothing.
#if defined(CHAINSWARM_SANITIZED) || (defined(__SSE2__) && !defined(__FMA__))
#define CHAINSWARM_FLAT
#else
#define CHAINSWARM_FLAT __attribute__((flatten))
#endif

// For a whole search. On the CPU a call costs little beside it, so the models share one copy, and
// the build is far shorter. On a GPU the call would push the World out of the registers. Its
// template must name the World, which keeps the instruction sets apart.
#ifdef __CUDACC__
#define CHAINSWARM_SEARCH_FN CHAINSWARM_FN
#else
#define CHAINSWARM_SEARCH_FN __attribute__((noinline)) CHAINSWARM_FLAT
#endif

#ifdef __CUDA_ARCH__
#define CHAINSWARM_UNROLL _Pragma("unroll")
#define CHAINSWARM_NO_UNROLL _Pragma("unroll 1")
#elif defined(__CUDACC__)
#define CHAINSWARM_UNROLL
#define CHAINSWARM_NO_UNROLL
#else
#define CHAINSWARM_UNROLL _Pragma("GCC unroll 32")
#define CHAINSWARM_NO_UNROLL
#endif

namespace chainswarm {

inline constexpr float kNever = 1e30F;

// The unsigned 32-bit and the truth type that go with F.
template <class F>
struct Companions {
  using Word = typename F::Word;
  using Mask = typename F::Mask;
};
template <>
struct Companions<float> {
  using Word = std::uint32_t;
  using Mask = bool;
};
template <class F>
using Word = typename Companions<F>::Word;
template <class F>
using Mask = typename Companions<F>::Mask;

template <class W>
struct WideProduct {
  W low;
  W high;
};

CHAINSWARM_FN bool any(bool mask) { return mask; }
CHAINSWARM_FN float select(bool mask, float yes, float no) { return mask ? yes : no; }
CHAINSWARM_FN std::uint32_t select(bool mask, std::uint32_t yes, std::uint32_t no) {
  return mask ? yes : no;
}
CHAINSWARM_FN std::uint32_t one_if(bool mask) { return mask ? 1U : 0U; }

// Written as x86 defines them: fminf would treat NaN and -0 differently.
CHAINSWARM_FN float min(float a, float b) { return a < b ? a : b; }
CHAINSWARM_FN float max(float a, float b) { return a > b ? a : b; }
CHAINSWARM_FN std::uint32_t min(std::uint32_t a, std::uint32_t b) { return a < b ? a : b; }

CHAINSWARM_FN float fma(float a, float b, float c) { return ::fmaf(a, b, c); }
CHAINSWARM_FN float sqrt(float x) { return ::sqrtf(x); }
CHAINSWARM_FN float abs(float x) { return ::fabsf(x); }

// Words hold signed values in two's complement.
CHAINSWARM_FN float signed_to_float(std::uint32_t word) {
  return static_cast<float>(static_cast<std::int32_t>(word));
}
// Vectors compare signed words faster than unsigned ones.
CHAINSWARM_FN bool signed_less(std::uint32_t a, std::uint32_t b) {
  return static_cast<std::int32_t>(a) < static_cast<std::int32_t>(b);
}
// To nearest, ties to even. Back ends differ for |x| >= 2^31, so such results must not be used.
CHAINSWARM_FN std::uint32_t round_to_word(float x) {
#ifdef __CUDA_ARCH__
  return static_cast<std::uint32_t>(__float2int_rn(x));
#else
  return static_cast<std::uint32_t>(::lrintf(x));
#endif
}

CHAINSWARM_FN std::uint32_t bits_of(float x) {
  std::uint32_t word = 0;
  std::memcpy(&word, &x, sizeof word);
  return word;
}
CHAINSWARM_FN float from_bits(std::uint32_t word) {
  float x = 0;
  std::memcpy(&x, &word, sizeof x);
  return x;
}

CHAINSWARM_FN WideProduct<std::uint32_t> multiply_wide(std::uint32_t a, std::uint32_t b) {
  const std::uint64_t product = std::uint64_t{a} * b;
  return {static_cast<std::uint32_t>(product), static_cast<std::uint32_t>(product >> 32U)};
}

CHAINSWARM_FN std::uint32_t look_up(const std::uint32_t* table, std::uint32_t index) {
  return table[index];
}

// A square root that tolerates negative rounding error. The floor keeps the GPU on its fast path.
template <class F>
CHAINSWARM_FN F safe_sqrt(F x) {
  return sqrt(max(x, F(1e-20F)));
}

}  // namespace chainswarm
