// Functions that users give as tables, and their form for the engines.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "src/math/polyline.hpp"

namespace chainswarm {

inline constexpr std::size_t kMostTableRows = 1 << 16;

struct Knot {
  double x;
  double y;

  bool operator==(const Knot&) const = default;
};

// In order of x. The function is linear between them, and two at one x make a step.
using Knots = std::vector<Knot>;

// Throws an InputError unless they are finite, in order, and neither too few nor too many. The
// names are of the table and of its x.
void check_knots(const Knots& knots, const std::string& name, const char* x_name);

// Beyond the ends, it is as at them.
double value_at(const Knots& knots, double x);

// How far the straight lines are from a smooth curve through the knots, in kT, where that is worst.
// Each knot counts less by its Boltzmann factor, with energies taken from `floor`.
Knot worst_interpolation(const Knots& knots, double strength, double floor);

// Throws an InputError if that is too far.
void check_spacing(const Knots& knots, const std::string& name, const char* x_name, double strength,
                   double floor);

// Owns the words that a Polyline points to.
class PackedKnots {
 public:
  PackedKnots() = default;
  explicit PackedKnots(const Knots& knots);

  [[nodiscard]] Polyline polyline() const;

 private:
  Polyline shape_{};
  std::vector<std::uint32_t> words_;
};

// A pair potential, which is 0 beyond its last knot and a hard core before its first.
struct TabulatedPotential {
  explicit TabulatedPotential(Knots given);

  Knots knots;
  // Each is empty if there is no such part.
  PackedKnots repulsion;
  PackedKnots attraction;
};

struct TabulatedField {
  explicit TabulatedField(Knots given) : knots(std::move(given)), packed(knots) {}

  Knots knots;
  PackedKnots packed;
};

}  // namespace chainswarm
