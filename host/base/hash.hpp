#pragma once

#include <cstdint>

namespace chainswarm {

// A 64-bit digest of a sequence, from the mixing step of Steele, Lea and Flood's SplitMix64. Keys
// and state hashes depend on it, so it must never change.
class Hash {
 public:
  void add(std::uint64_t word) {
    state_ = (state_ ^ word) + 0x9E3779B97F4A7C15U;
    state_ = (state_ ^ (state_ >> 30U)) * 0xBF58476D1CE4E5B9U;
    state_ = (state_ ^ (state_ >> 27U)) * 0x94D049BB133111EBU;
    state_ ^= state_ >> 31U;
  }
  [[nodiscard]] std::uint64_t value() const { return state_; }

 private:
  std::uint64_t state_ = 0;
};

}  // namespace chainswarm
