// For long lists of candidates. Each lane writes its own, a site and its position to a store, and
// each round of them is then turned into vectors.
#pragma once

#include "kernels/simd/pack.hpp"
#include "src/geometry/box.hpp"

namespace chainswarm::CHAINSWARM_ISA {

// One candidate for each lane.
template <int Dim>
struct RoundOfCandidates {
  Masks valid;
  Words sites;  // 0 where a lane has run out
  Point<Floats, Dim> positions;
};

// A position, and last the site.
using ListEntry [[gnu::vector_size(16)]] = std::uint32_t;

// Where in a round a lane's entry goes, so that turning it needs only the cheapest shuffles.
inline std::size_t entry_of_lane(int lane) {
  const int in_register = lane % kRegisterLanes;
  return lane - in_register + in_register % 4 * (kRegisterLanes / 4) + in_register / 4;
}

// The four words of all the lanes' entries.
inline std::array<Words, 4> transposed(const void* entries) {
  const auto half = [&](std::size_t offset) {
    std::array<WordRegister, 4> in;
    for_index<4>([&](std::size_t i) {
      std::memcpy(&in[i], static_cast<const char*>(entries) + (offset + i) * kRegisterBytes,
                  kRegisterBytes);
    });
    constexpr auto kLow = [](int i) { return i / 4 * 4 + i % 4 / 2 + i % 2 * kRegisterLanes; };
    constexpr auto kHigh = [](int i) { return decltype(kLow){}(i) + 2; };
    constexpr auto kEven = [](int i) { return i / 4 * 4 + i % 2 + i % 4 / 2 * kRegisterLanes; };
    constexpr auto kOdd = [](int i) { return decltype(kEven){}(i) + 2; };
    const std::array pairs{shuffled(in[0], in[1], kLow), shuffled(in[2], in[3], kLow),
                           shuffled(in[0], in[1], kHigh), shuffled(in[2], in[3], kHigh)};
    return std::array{shuffled(pairs[0], pairs[1], kEven), shuffled(pairs[0], pairs[1], kOdd),
                      shuffled(pairs[2], pairs[3], kEven), shuffled(pairs[2], pairs[3], kOdd)};
  };
  const auto first = half(0);
  const auto second = half(4);
  return {Words(first[0], second[0]), Words(first[1], second[1]), Words(first[2], second[2]),
          Words(first[3], second[3])};
}

}  // namespace chainswarm::CHAINSWARM_ISA
