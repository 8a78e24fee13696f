// The geometry of a convex body: a core of vertices, widened by a radius.
#pragma once

#include <array>
#include <optional>
#include <string>
#include <vector>

#include "src/math/quaternion.hpp"

namespace chainswarm {

// Of the ball round a body, in the unit of length.
inline constexpr double kLeastOuterRadius = 0.25;
inline constexpr double kGreatestOuterRadius = 32;

struct Vertices {
  int dimensions = 0;
  std::vector<Vector> places;

  [[nodiscard]] bool empty() const { return places.empty(); }
  [[nodiscard]] Vector mean() const;
};

// "x,y;x,y;..." or "x,y,z;...". They must be the corners of a convex body. `where` begins the
// message about a fault.
Vertices parse_vertices(std::string_view text, const std::string& where);
std::string text_of(const Vertices& vertices);

class Hull {
 public:
  // Two vertices in space make a rod. Throws an InputError, which begins with `where`, unless every
  // vertex is a corner.
  Hull(const Vertices& given, double rounding_radius, const std::string& where = "vertices");

  int dimensions;
  double rounding;
  std::vector<Vector> vertices;  // from their mean, which is the centre
  std::vector<Vector> normals;   // of the faces, outwards
  std::vector<std::array<std::size_t, 2>> edges;

  // How far the core reaches along a unit vector, and at most.
  [[nodiscard]] double extent(Vector direction) const;
  [[nodiscard]] double reach() const;
  [[nodiscard]] double mean_reach() const;  // r.m.s.

  // These are of the rounded body. In the plane, the content is the area and the surface the
  // perimeter.
  [[nodiscard]] double outer_radius() const { return reach() + rounding; }
  [[nodiscard]] double inner_radius() const;
  [[nodiscard]] double content() const;
  [[nodiscard]] double surface() const;
  [[nodiscard]] double mean_width() const;
  // Half of what two bodies exclude on average (Isihara 1950; Boublik 1975).
  [[nodiscard]] double second_virial() const;

  // The turn that takes it to these vertices, in any order, of another size. Nothing if they are
  // those of another shape, to within `tolerance` of its reach.
  [[nodiscard]] std::optional<Quaternion> turn_to(const Vertices& other, double tolerance) const;

 private:
  void find_sides(const std::string& where);
  void find_faces(const std::string& where);
  void measure_faces(const std::vector<std::uint32_t>& faces);

  double core_content_ = 0;
  double core_surface_ = 0;
  double core_mean_width_ = 0;
};

}  // namespace chainswarm
