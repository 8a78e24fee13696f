// A 64-bit integer as two words, which is how both SIMD lanes and GPU registers hold it.
#pragma once

#include "src/math/number.hpp"

namespace chainswarm {

template <class F>
struct Counter {
  Word<F> low;
  Word<F> high;

  static CHAINSWARM_FN Counter of(std::uint64_t value) {
    return {Word<F>(static_cast<std::uint32_t>(value)),
            Word<F>(static_cast<std::uint32_t>(value >> 32U))};
  }

  CHAINSWARM_FN void add(Word<F> amount) {
    low = low + amount;
    high = high + one_if(low < amount);
  }
  CHAINSWARM_FN void add_signed(Word<F> amount) {
    add(amount);
    high = high - (amount >> 31U);
  }
  CHAINSWARM_FN void subtract(Word<F> amount) {
    high = high - one_if(low < amount);
    low = low - amount;
  }
  CHAINSWARM_FN void set_where(Mask<F> mask, const Counter& value) {
    low = select(mask, value.low, low);
    high = select(mask, value.high, high);
  }

  [[nodiscard]] CHAINSWARM_FN Mask<F> is_zero() const { return (low | high) == 0U; }
  // It must be below 2^63.
  [[nodiscard]] CHAINSWARM_FN F rounded() const {
    return fma(signed_to_float(high), F(0x1p32F), 2.0F * signed_to_float(low >> 1U));
  }
  [[nodiscard]] CHAINSWARM_FN Word<F> at_most(Word<F> limit) const {
    return select(high == 0U, min(low, limit), limit);
  }
};

CHAINSWARM_FN std::uint64_t value_of(const Counter<float>& counter) {
  return (std::uint64_t{counter.high} << 32U) | counter.low;
}

}  // namespace chainswarm
