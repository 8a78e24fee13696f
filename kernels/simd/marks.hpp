// Tests 32 sites against a window's ball at once.
//
// A site's marks are one byte of each coordinate, which wraps round a whole number of times across
// the box. In space a fourth byte says how much smaller than the largest site it is. They are kept
// in pairs, because one instruction squares and adds a pair of bytes.
#pragma once

#include "kernels/simd/isa.hpp"
#include "src/geometry/window.hpp"

namespace chainswarm::CHAINSWARM_ISA {

// A ball, as pairs of bytes that are each given twice. The first pair is its x and y. In the plane,
// the second is 2^15 - 1 less the square of its radius. In space it is z, and the negative of its
// radius.
using BallWords = Vec<std::uint32_t, 2>;

// A half space, likewise: x and y, and then z, of its ball's centre less 128; the same of its
// direction, as signed bytes; and the most that the product of the two may be for a site inside.
using HalfWords = Vec<std::uint32_t, 5>;

inline constexpr std::uint32_t kLargestMarkedRadius = 127;
inline constexpr std::uint32_t kNoSite = 0xffff;

// Of 16 consecutive sites.
struct MarksAt {
  const std::uint16_t* xy;
  const std::uint16_t* z_and_size;  // in space
  const std::uint16_t* sites;       // or null. Those that are kNoSite count as outside.
};

#ifdef __AVX2__

inline __m256i loaded(const std::uint16_t* marks, __m256i /*kind*/) {
  return _mm256_loadu_si256(reinterpret_cast<const __m256i*>(marks));
}
inline __m256i distances(__m256i marks, std::uint32_t centre) {
  return _mm256_abs_epi8(_mm256_sub_epi8(_mm256_set1_epi32(static_cast<int>(centre)), marks));
}
inline __m256i products(__m256i bytes, __m256i signed_bytes) {
  return _mm256_maddubs_epi16(bytes, signed_bytes);
}
// The first of each pair of bytes, or both.
template <bool Both>
inline __m256i negated(__m256i bytes) {
  return Both ? _mm256_sub_epi8(_mm256_setzero_si256(), bytes)
              : _mm256_sign_epi8(bytes, _mm256_set1_epi16(0x01ff));
}
inline __m256i saturated(__m256i a, __m256i b) { return _mm256_adds_epi16(a, b); }
inline __m256i saturated_unsigned(__m256i a, __m256i b) { return _mm256_adds_epu16(a, b); }
inline __m256i repeated(std::uint32_t word, __m256i /*kind*/) {
  return _mm256_set1_epi32(static_cast<int>(word));
}

#ifdef __AVX512BW__
inline __m512i loaded(const std::uint16_t* marks, __m512i /*kind*/) {
  return _mm512_loadu_si512(marks);
}
inline __m512i distances(__m512i marks, std::uint32_t centre) {
  return _mm512_abs_epi8(_mm512_sub_epi8(_mm512_set1_epi32(static_cast<int>(centre)), marks));
}
inline __m512i products(__m512i bytes, __m512i signed_bytes) {
  return _mm512_maddubs_epi16(bytes, signed_bytes);
}
template <bool Both>
inline __m512i negated(__m512i bytes) {
  return _mm512_mask_sub_epi8(bytes, Both ? ~0ULL : 0x5555555555555555U, _mm512_setzero_si512(),
                              bytes);
}
inline __m512i saturated(__m512i a, __m512i b) { return _mm512_adds_epi16(a, b); }
inline __m512i saturated_unsigned(__m512i a, __m512i b) { return _mm512_adds_epu16(a, b); }
inline __m512i repeated(std::uint32_t word, __m512i /*kind*/) {
  return _mm512_set1_epi32(static_cast<int>(word));
}
#endif

// A pair of bytes for each site, whose top bit is set if it lies outside.
template <int Dim, class Register>
inline Register room(const BallWords& ball, const MarksAt& marks, Register kind) {
  const Register across = distances(loaded(marks.xy, kind), ball[0]);
  Register all;
  if constexpr (Dim == 2) {
    // A distance of 128 makes the sum negative, which as an unsigned number is outside too.
    all = saturated_unsigned(products(across, across), repeated(ball[1], kind));
  } else {
    const Register rest = distances(loaded(marks.z_and_size, kind), ball[1]);
    all = saturated(products(across, negated<true>(across)), products(rest, negated<false>(rest)));
  }
  return marks.sites == nullptr ? all : all | loaded(marks.sites, kind);
}

// One bit for each site that lies outside.
template <int Dim>
inline std::uint32_t outside(const BallWords& ball, const MarksAt& first, const MarksAt& second) {
  const __m256i both =
      _mm256_packs_epi16(room<Dim>(ball, first, __m256i{}), room<Dim>(ball, second, __m256i{}));
  return _mm256_movemask_epi8(_mm256_permute4x64_epi64(both, 0xd8));
}

// A pair of bytes for each site, whose top bit is set if it lies beyond the half space.
template <int Dim>
inline __m256i room_ahead(const HalfWords& half, const MarksAt& marks) {
  const __m256i kind{};
  const auto along = [&](const std::uint16_t* pairs, int k) {
    return products(_mm256_sub_epi8(loaded(pairs, kind), repeated(half[k], kind)),
                    repeated(half[2 + k], kind));
  };
  const __m256i sum =
      Dim == 2 ? along(marks.xy, 0) : saturated(along(marks.xy, 0), along(marks.z_and_size, 1));
  return _mm256_subs_epi16(repeated(half[4], kind), sum);
}

template <int Dim>
inline __m256i room(const BallWords& ball, const HalfWords& half, const MarksAt& marks) {
  return room<Dim>(ball, marks, __m256i{}) | room_ahead<Dim>(half, marks);
}

// One bit for each site that lies outside either.
template <int Dim>
inline std::uint32_t outside(const BallWords& ball, const HalfWords& half, const MarksAt& first,
                             const MarksAt& second) {
  const __m256i both =
      _mm256_packs_epi16(room<Dim>(ball, half, first), room<Dim>(ball, half, second));
  return _mm256_movemask_epi8(_mm256_permute4x64_epi64(both, 0xd8));
}

// Of 16 slots, a bit for each that is empty.
inline std::uint32_t empty_slots(const std::uint16_t* sites) {
  const auto* halves = reinterpret_cast<const __m128i*>(sites);
  return _mm_movemask_epi8(_mm_packs_epi16(halves[0], halves[1]));
}

#else

template <int Dim>
inline std::uint32_t outside(const BallWords& ball, const MarksAt& first, const MarksAt& second) {
  using Pairs [[gnu::vector_size(16)]] = std::uint16_t;
  using SignedPairs [[gnu::vector_size(16)]] = std::int16_t;
  std::uint32_t bits = 0;
  for (int part = 0; part < 4; ++part) {
    const MarksAt& marks = part < 2 ? first : second;
    const auto loaded = [&](const std::uint16_t* start) {
      Pairs pairs;
      std::memcpy(&pairs, start + std::ptrdiff_t{8} * (part % 2), sizeof pairs);
      return pairs;
    };
    const auto square = [](Pairs pairs, std::uint32_t centre, int byte) {
      const auto middle = static_cast<std::uint16_t>(centre >> 8 * byte);
      const Pairs apart = (pairs >> 8 * byte) - middle;
      const auto distance = as<Pairs>(as<SignedPairs>(apart << 8) >> 8);
      return distance * distance;
    };
    Pairs room = Pairs{} + static_cast<std::uint16_t>(ball[1] ^ 0x7fffU);
    if (Dim == 3)
      room = square(loaded(marks.z_and_size), ball[1], 1) -
             square(loaded(marks.z_and_size), ball[1], 0);
    room -= square(loaded(marks.xy), ball[0], 0);
    room |= room - square(loaded(marks.xy), ball[0], 1);  // which overflows only if it was negative
    if (marks.sites != nullptr) room |= loaded(marks.sites);
    // The product moves the signs of four pairs into the top of a long word.
    const LongRegister signs =
        (as<LongRegister>(room) & 0x8000800080008000U) * 0x0000200040008001U >> 60U;
    bits |= static_cast<std::uint32_t>(signs[0] | signs[1] << 4U) << 8 * part;
  }
  return bits;
}

// Here the half space would cost more than it spares, and a search may always find too many.
template <int Dim>
inline std::uint32_t outside(const BallWords& ball, const HalfWords& /*half*/, const MarksAt& first,
                             const MarksAt& second) {
  return outside<Dim>(ball, first, second);
}

inline std::uint32_t empty_slots(const std::uint16_t* sites) {
  std::uint32_t bits = 0;
  for (unsigned i = 0; i < 16; ++i) bits |= (sites[i] == kNoSite ? 1U : 0U) << i;
  return bits;
}

#endif

// Where a scanned site's marks are kept. AVX2 packs within each half of a register, and this order
// undoes that for nothing.
template <class W>
inline W place_of_marks(const W& site) {
  if constexpr (kRegisterBytes != 32) return site;
  const W differ = (site ^ (site >> 1U)) & 8U;
  return site ^ differ ^ (differ << 1U);
}

// The same test for a row of 32 scanned sites.
template <int Dim>
inline std::uint32_t outside(const BallWords& ball, const std::uint16_t* xy,
                             const std::uint16_t* z_and_size) {
#ifdef __AVX512BW__
  return _mm512_movepi16_mask(room<Dim>(ball, {xy, z_and_size, nullptr}, __m512i{}));
#elif defined(__AVX2__)
  return _mm256_movemask_epi8(
      _mm256_packs_epi16(room<Dim>(ball, {xy, z_and_size, nullptr}, __m256i{}),
                         room<Dim>(ball, {xy + 16, z_and_size + 16, nullptr}, __m256i{})));
#else
  return outside<Dim>(ball, {xy, z_and_size, nullptr}, {xy + 16, z_and_size + 16, nullptr});
#endif
}

template <int Dim>
inline std::uint32_t outside(const BallWords& ball, const HalfWords& half, const std::uint16_t* xy,
                             const std::uint16_t* z_and_size) {
  const MarksAt first{xy, z_and_size, nullptr};
  const MarksAt second{xy + 16, z_and_size + 16, nullptr};
#if defined(__AVX2__) && !defined(__AVX512BW__)
  return _mm256_movemask_epi8(
      _mm256_packs_epi16(room<Dim>(ball, half, first), room<Dim>(ball, half, second)));
#else
  return outside<Dim>(ball, half, first, second);
#endif
}

}  // namespace chainswarm::CHAINSWARM_ISA
