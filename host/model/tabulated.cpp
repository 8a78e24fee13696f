#include "host/model/tabulated.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "host/base/errors.hpp"

namespace chainswarm {
namespace {

// What a potential has still to fall beyond each knot, or with `sign` = -1 to rise. It ends where
// nothing is left.
Knots monotone_part(const Knots& knots, double sign) {
  constexpr double kAsGoodAsInfinite = 1e12;
  Knots part = knots;
  double beyond = 0;
  double height = 0;
  for (auto knot = part.rbegin(); knot != part.rend(); ++knot) {
    const double energy = std::min(knot->y, kAsGoodAsInfinite);
    knot->y = height += std::max(0.0, sign * (energy - beyond));
    beyond = energy;
  }
  while (part.size() > 1 && part[part.size() - 2].y == 0) part.pop_back();
  return part.front().y > 0 ? part : Knots{};
}

}  // namespace

void check_knots(const Knots& knots, const std::string& name, const char* x_name) {
  if (knots.size() < 2 || knots.size() > kMostTableRows)
    throw InputError("{} has {} rows. Give 2 to {}.", name, knots.size(), kMostTableRows);
  for (std::size_t row = 0; row < knots.size(); ++row) {
    const auto [x, y] = knots[row];
    if (!std::isfinite(x) || !std::isfinite(y))
      throw InputError("{} has {:g} and {:g} in row {}. Give finite numbers.", name, x, y, row + 1);
    if (row > 0 && x < knots[row - 1].x) {
      throw InputError("{} is not sorted: in row {}, {} = {:g} follows {:g}. Sort it by rising {}.",
                       name, row + 1, x_name, x, knots[row - 1].x, x_name);
    }
    if (row > 1 && x == knots[row - 2].x) {
      throw InputError("{} has {} = {:g} for the third time in row {}. Twice makes a step.", name,
                       x_name, x, row + 1);
    }
  }
  if (knots.front().x == knots.back().x)
    throw InputError("{} has only one {}. Give rows for a range of it.", name, x_name);
}

double value_at(const Knots& knots, double x) {
  const auto next = std::ranges::upper_bound(knots, x, {}, &Knot::x);
  if (next == knots.begin() || next == knots.end())
    return next == knots.begin() ? knots.front().y : knots.back().y;
  const Knot& last = *std::prev(next);
  return std::lerp(last.y, next->y, (x - last.x) / (next->x - last.x));
}

// A chord of width h misses a parabola by u'' h^2 / 8.
Knot worst_interpolation(const Knots& knots, double strength, double floor) {
  Knot worst{0, 0};
  for (std::size_t row = 1; row + 1 < knots.size(); ++row) {
    const Knot& before = knots[row - 1];
    const Knot& knot = knots[row];
    const Knot& after = knots[row + 1];
    if (before.x == knot.x || knot.x == after.x) continue;
    const double bend =
        (after.y - knot.y) / (after.x - knot.x) - (knot.y - before.y) / (knot.x - before.x);
    const double miss = strength * std::abs(bend) * (after.x - before.x) / 16 *
                        std::exp(-strength * std::max(0.0, knot.y - floor));
    if (miss > worst.y) worst = {knot.x, miss};
  }
  return worst;
}

void check_spacing(const Knots& knots, const std::string& name, const char* x_name, double strength,
                   double floor) {
  constexpr double kMostMiss = 0.01;  // kT
  const Knot worst = worst_interpolation(knots, strength, floor);
  if (worst.y <= kMostMiss) return;
  throw InputError(
      "{} is too coarse: near {} = {:.4g}, straight lines between its rows miss a smooth curve by "
      "about {:.2g} kT, and the limit is {:g}. Give rows that are {:.0f} times as close, at a "
      "corner "
      "too.",
      name, x_name, worst.x, worst.y, kMostMiss, std::ceil(std::sqrt(100 * worst.y / kMostMiss)));
}

PackedKnots::PackedKnots(const Knots& knots) {
  if (knots.empty()) return;
  const auto rows = static_cast<std::uint32_t>(knots.size());
  const auto x = [&](std::size_t row) { return static_cast<float>(knots[row].x); };
  const auto y = [&](std::size_t row) { return static_cast<float>(knots[row].y); };
  shape_ = {nullptr, rows, 2 * rows, 0, std::bit_floor(rows), x(0), x(rows - 1), 0};
  shape_.cells_per_x = static_cast<float>(shape_.cells - 1) / max(x(rows - 1) - x(0), 1e-6F);
  words_.resize(shape_.size());
  std::vector<std::uint32_t> rows_in(shape_.cells);
  for (std::size_t row = 0; row < rows; ++row) {
    words_[row] = bits_of(x(row));
    words_[rows + row] = bits_of(y(row));
    const bool is_step = row + 1 == rows || x(row + 1) == x(row);
    words_[std::size_t{2} * rows + row] =
        bits_of(is_step ? -kNever : (y(row + 1) - y(row)) / (x(row + 1) - x(row)));
    ++rows_in[shape_.cell_of(x(row))];
  }
  std::uint32_t before = 0;
  for (std::size_t cell = 0; cell < shape_.cells; before += rows_in[cell++])
    words_[std::size_t{3} * rows + cell] = std::max(before, 1U) - 1;
  shape_.search_in_cell = std::bit_floor(std::ranges::max(rows_in));
}

Polyline PackedKnots::polyline() const {
  Polyline line = shape_;
  line.words = words_.data();
  return line;
}

TabulatedPotential::TabulatedPotential(Knots given)
    : knots(std::move(given)),
      repulsion(monotone_part(knots, 1)),
      attraction(monotone_part(knots, -1)) {}

}  // namespace chainswarm
