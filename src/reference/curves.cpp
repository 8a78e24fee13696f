#include "src/reference/curves.hpp"

#include <algorithm>
#include <cmath>
#include <span>

namespace chainswarm::reference {
namespace {

// `r` is in diameters.
double uncut_height(const CurveParams& curve, double r, double diameter) {
  const auto lennard_jones = [](double at) {
    const double sixth = 1 / (at * at * at * at * at * at);
    return 4 * (sixth * sixth - sixth);
  };
  switch (curve.id) {
    case CurveId::kPowerLaw:
      return std::pow(r, -2.0 * curve.half_exponent);
    case CurveId::kSquareStep:
      return 1;
    case CurveId::kHarmonic:
      return (1 - r) * (1 - r) / 2;
    case CurveId::kYukawa:
      return std::exp(-curve.screening * diameter * (r - 1)) / r;
    case CurveId::kLennardJonesCore:
      return lennard_jones(r) + 1;
    case CurveId::kLennardJonesTail:
      return -lennard_jones(std::max(r, std::pow(2, 1.0 / 6)));
    case CurveId::kTabulated:
      return table_at(curve.table, 2 * r);
    case CurveId::kNone:
      break;
  }
  return 0;
}

}  // namespace

double curve_energy(const CurveParams& curve, double distance, double diameter) {
  const double range = curve.range / 2;
  if (distance >= range * diameter) return 0;
  return curve.strength * (uncut_height(curve, std::max(distance / diameter, 0.005), diameter) -
                           (curve.is_shifted ? uncut_height(curve, range, diameter) : 0));
}

double table_at(const Polyline& table, double x) {
  const std::span xs(table.words, table.rows);
  const std::span ys(table.words + table.rows, table.rows);
  const auto number = [](std::uint32_t word) -> double { return from_bits(word); };
  const std::size_t next = std::ranges::upper_bound(xs, x, {}, number) - xs.begin();
  if (next == 0 || next == xs.size()) return number(next == 0 ? ys.front() : ys.back());
  return std::lerp(number(ys[next - 1]), number(ys[next]),
                   (x - number(xs[next - 1])) / (number(xs[next]) - number(xs[next - 1])));
}

}  // namespace chainswarm::reference
