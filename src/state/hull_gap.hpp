// How far two convex bodies are apart, by brute force in double precision: for audits and the
// reference engine.
#pragma once

#include "src/state/configuration.hpp"

namespace chainswarm {

class HullGap {
 public:
  // `apart` runs from the first one's centre to the second's.
  HullGap(const Configuration& system, const Particle& first, const Particle& second, Vector apart);

  // Negative if they overlap. Between sharp bodies that do not, it can be less than their distance.
  [[nodiscard]] double width() const { return width_ - 2 * hull_.rounding; }
  [[nodiscard]] Vector normal() const { return normal_; }  // towards the second
  // If they touch, a point of the line of force, from the first one's centre.
  [[nodiscard]] Vector point() const;

 private:
  enum class Owner : std::uint8_t { kFirst, kSecond, kBoth };
  using Corners = std::array<Vector, kMostPolygonVertices>;

  void try_plane(Vector line, Owner owner);
  [[nodiscard]] Vector farthest(const Corners& corners, Vector direction) const;
  // Of all the points on their edges.
  [[nodiscard]] std::array<Vector, 2> closest_points() const;

  const HullParams& hull_;
  Vector apart_;
  Corners first_;
  Corners second_;
  double width_ = -kInfinity;  // between the cores
  Vector normal_;
  Owner owner_ = Owner::kBoth;  // of the face, or the edges, in the best plane
};

}  // namespace chainswarm
