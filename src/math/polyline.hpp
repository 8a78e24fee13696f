// A function that is linear between the rows of a table. Two rows at one x make a step.
#pragma once

#include "src/math/number.hpp"

namespace chainswarm {

// It points to words that the host owns (host/model/tabulated.hpp): the rows' x, their y and their
// slopes, as floats, and then for each of some equal cells of x the last row before it.
struct Polyline {
  const std::uint32_t* words;
  std::uint32_t rows;
  std::uint32_t cells;
  std::uint32_t search_in_cell;  // a power of two, more than half the rows of any cell
  std::uint32_t search_in_all;   // the same for the whole table
  float first_x;
  float last_x;
  float cells_per_x;

  [[nodiscard]] constexpr std::size_t size() const { return std::size_t{3} * rows + cells; }

  template <class F>
  [[nodiscard]] CHAINSWARM_FN Word<F> cell_of(F x) const {
    return min(round_to_word((x - first_x) * cells_per_x), Word<F>(cells - 1));
  }

  template <class F>
  struct Place {
    F y;
    F slope;
  };

  // Beyond the ends, y is as at them.
  template <class F>
  [[nodiscard]] CHAINSWARM_FN Place<F> at(F x) const {
    x = min(max(x, F(first_x)), F(last_x));
    const Word<F> row = last_row<F>(look_up(words, cell_of(x) + 3 * rows), search_in_cell,
                                    [&](Word<F> other) { return value<F>(kX, other) <= x; });
    const F slope = value<F>(kSlope, row);
    return {fma(slope, x - value<F>(kX, row), value<F>(kY, row)), slope};
  }

  // The x at which a table that never rises falls below y. It must begin above it.
  template <class F>
  [[nodiscard]] CHAINSWARM_FN F where_below(F y) const {
    const Word<F> row = last_row<F>(Word<F>(0U), search_in_all,
                                    [&](Word<F> other) { return value<F>(kY, other) >= y; });
    return value<F>(kX, row) + (y - value<F>(kY, row)) / value<F>(kSlope, row);
  }

 private:
  enum Column : std::uint8_t { kX, kY, kSlope };

  template <class F>
  [[nodiscard]] CHAINSWARM_FN F value(Column column, Word<F> row) const {
    return from_bits(look_up(words, row + column * rows));
  }

  // By bisection.
  template <class F, class Holds>
  [[nodiscard]] CHAINSWARM_FN Word<F> last_row(Word<F> row, std::uint32_t stride,
                                               Holds holds) const {
    CHAINSWARM_NO_UNROLL
    for (; stride > 0; stride /= 2) {
      const Word<F> next = min(row + stride, Word<F>(rows - 1));
      row = select(holds(next), next, row);
    }
    return row;
  }
};

}  // namespace chainswarm
