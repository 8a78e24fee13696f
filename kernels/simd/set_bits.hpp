// Goes through the bits that are set in each lane's rows of 32, one from every lane at a time.
#pragma once

#include "kernels/simd/pack.hpp"

namespace chainswarm::CHAINSWARM_ISA {

inline Words shifted_left(std::uint32_t bits, const Words& places) {
  return {(WordRegister{} + bits) << places.first, (WordRegister{} + bits) << places.second};
}
inline Words shifted_right(std::uint32_t bits, const Words& places) {
  return {(WordRegister{} + bits) >> places.first, (WordRegister{} + bits) >> places.second};
}

inline Words kept_where(const Masks& mask, const Words& words) {
  return words & Words(as<WordRegister>(mask.first), as<WordRegister>(mask.second));
}

// The lowest set bit is a power of two, whose float exponent is its index. 0 gives -127.
inline Words lowest_bit(const Words& bits) {
  return ((bits_of(signed_to_float(bits & (0U - bits))) << 1U) >> 24U) - 127U;
}

// Calls take(valid, place) until no lane has a bit left. With so few rows, each round chooses among
// them in registers.
template <int Rows, class Take>
void for_each_set_bit(const LaneArray* rows, Take take) {
  std::array<Words, Rows> left;
  for_index<Rows>([&](int i) { left[i] = rows[i].get(); });
  for (;;) {
    Masks none_yet(true);
    Words bits(0U);
    Words empty_rows(0U);
    for_index<Rows>([&](int i) {
      const Words own = kept_where(none_yet, left[i]);
      bits = bits | own;
      none_yet = none_yet && left[i] == 0U;
      left[i] = left[i] ^ (own & (0U - own));
      if (i + 1 < Rows) empty_rows = empty_rows + one_if(none_yet);
    });
    if (!any(!none_yet)) return;
    take(!none_yet, (empty_rows << 5U) + lowest_bit(bits));
  }
}

// The same for any number. Each lane skips its empty rows, by a word with a bit for each of 32 of
// them.
template <class Take>
void for_each_set_bit(const LaneArray* all_rows, std::uint32_t row_count, Take take) {
  for (std::uint32_t first = 0; first < row_count; first += 32) {
    const LaneArray* const rows = &all_rows[first];
    const std::uint32_t count = min(32U, row_count - first);
    Words rows_left(0U);
    for (std::uint32_t i = 0; i < count; ++i)
      rows_left = rows_left | kept_where(rows[i].get() != 0U, Words(1U << i));
    Words row(0U);
    Words bits(0U);
    for (Masks valid = rows_left != 0U; any(valid); valid = (rows_left | bits) != 0U) {
      const Masks spent = bits == 0U;
      const Words next = select(spent, lowest_bit(rows_left), Words(~0U));
      for (std::uint32_t i = 0; i < count; ++i) bits = select(next == i, rows[i].get(), bits);
      row = select(spent, next + first, row);
      rows_left = select(spent, rows_left & (rows_left - 1U), rows_left);
      take(valid, (row << 5U) + lowest_bit(bits));
      bits = bits & (bits - 1U);
    }
  }
}

}  // namespace chainswarm::CHAINSWARM_ISA
