// The sizes of particles: the sites of a body, and the species of a mixture.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "src/math/vector.hpp"

namespace chainswarm {

inline constexpr double kLeastRadius = 0.05;
inline constexpr double kGreatestRadius = 10;

// A disk or a sphere in its particle's frame.
struct Site {
  double x;
  double y;
  double radius;
  std::optional<double> z = std::nullopt;  // a body in the plane has none

  [[nodiscard]] Vector place() const { return {x, y, z.value_or(0)}; }
  bool operator==(const Site&) const = default;
};

// "x,y,r;x,y,r" or "x,y,z,r;x,y,z,r", and "1,1.4". `where` begins the message about a fault.
std::vector<Site> parse_sites(std::string_view text, const std::string& where);
std::vector<double> parse_numbers(std::string_view text, double least, double most,
                                  const std::string& where);
std::string text_of(const std::vector<Site>& sites);
std::string text_of(const std::vector<double>& numbers);

struct Species {
  double radius;
  std::uint32_t count;
  std::size_t listed = 0;  // its place in the user's radii
};

// A, B and so on, by that place.
inline std::string species_name(std::size_t listed) {
  return listed < 26 ? std::string(1, static_cast<char>('A' + listed)) : std::to_string(listed);
}
// In the order AA, AB, BB, AC ...
inline std::size_t pair_index(std::size_t a, std::size_t b) {
  return a > b ? a * (a + 1) / 2 + b : b * (b + 1) / 2 + a;
}

// From the smallest. The counts are as near to the shares as whole numbers can be. Those of one
// radius are one species, unless they are to be kept apart.
std::vector<Species> species_by_shares(const std::vector<double>& radii,
                                       const std::vector<double>& shares, std::uint32_t particles,
                                       bool keeps_apart);
// Evenly spaced radii, with mean 1 and this standard deviation.
std::vector<Species> species_by_spread(double width, std::uint32_t particles);

}  // namespace chainswarm
