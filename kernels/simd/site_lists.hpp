// Turns a bit for each of 16 sites into a list of those sites, with no branch.
#pragma once

#include <array>
#include <bit>

#include "kernels/simd/isa.hpp"

namespace chainswarm::CHAINSWARM_ISA {

#ifdef __AVX2__

// For each byte, the shuffle that brings the sites of its set bits to the front.
alignas(16) inline constexpr auto kGatherings = [] {
  std::array<std::array<std::uint16_t, 8>, 256> shuffles{};
  for (unsigned bits = 0; bits < 256; ++bits) {
    for (unsigned bit = 0, count = 0; bit < 8; ++bit) {
      if ((bits >> bit & 1U) != 0) shuffles[bits][count++] = 0x0100 + 0x0202 * bit;
    }
  }
  return shuffles;
}();

// Returns the list's new end. It may write 8 sites beyond that.
inline std::uint16_t* with_sites(std::uint16_t* end, std::uint32_t bits,
                                 const std::uint16_t* sites) {
  for (const std::size_t half : {0, 1}) {
    const std::size_t own = bits >> 8 * half & 0xffU;
    _mm_storeu_si128(
        reinterpret_cast<__m128i*>(end),
        _mm_shuffle_epi8(_mm_loadu_si128(reinterpret_cast<const __m128i*>(sites) + half),
                         _mm_load_si128(reinterpret_cast<const __m128i*>(&kGatherings[own]))));
    end += _mm_popcnt_u64(own);
  }
  return end;
}

#else

inline std::uint16_t* with_sites(std::uint16_t* end, std::uint32_t bits,
                                 const std::uint16_t* sites) {
  for (bits &= 0xffffU; bits != 0; bits &= bits - 1) *end++ = sites[__builtin_ctz(bits)];
  return end;
}

#endif

}  // namespace chainswarm::CHAINSWARM_ISA
