#include "host/model/hull.hpp"

#include <algorithm>
#include <bit>
#include <map>
#include <numeric>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/model/sizes.hpp"
#include "src/state/params.hpp"

namespace chainswarm {
namespace {

// All are shares of the reach. The first allows for vertices that were kept in single precision.
constexpr double kInPlane = 1e-6;
constexpr double kLeastApart = 1e-3;
constexpr double kLeastInnerRadius = 5e-3;

[[noreturn]] void refuse_vertex(const std::string& where, std::size_t index, const char* problem) {
  throw InputError("{}: vertex {} {}. Give only the corners of a convex body, each once.", where,
                   index + 1, problem);
}

[[noreturn]] void refuse_flat(const std::string& where, int dimensions) {
  throw InputError(
      "{}: the vertices lie {}, or within {:g} of their reach from it. Give a thicker body.", where,
      dimensions == 2 ? "on one line" : "in one plane, so that the body is flat",
      kLeastInnerRadius);
}

// Right-handed, with its x axis along the first vector, and the second in its xy plane.
Quaternion frame_of(Vector first, Vector second) {
  return Quaternion::of_axes(unit(first), unit(cross(cross(first, second), first)));
}

}  // namespace

Vector Vertices::mean() const {
  return (1 / static_cast<double>(places.size())) *
         std::accumulate(places.begin(), places.end(), Vector{});
}

Vertices parse_vertices(std::string_view text, const std::string& where) {
  Vertices vertices;
  for (const std::string_view vertex : split(text, ';')) {
    if (trimmed(vertex).empty()) continue;
    const std::string place = fmt::format("{}: vertex {}", where, vertices.places.size() + 1);
    const auto count = static_cast<int>(split(vertex, ',').size());
    if (vertices.empty()) vertices.dimensions = count;
    if (count != vertices.dimensions || count < 2 || count > 3)
      throw InputError(
          R"({} is '{}'. Write all as x,y or all as x,y,z, with semicolons between, and quote them in a shell: "0,0;1,0;0,1".)",
          place, excerpt(vertex));
    const std::vector<double> numbers = parse_numbers(vertex, -1000, 1000, place);
    vertices.places.push_back({numbers[0], numbers[1], count == 3 ? numbers[2] : 0});
  }
  const int most = vertices.dimensions == 3 ? kMostPolyhedronVertices : kMostPolygonVertices;
  const int least = std::max(3, vertices.dimensions + 1);
  if (std::ssize(vertices.places) < least || std::ssize(vertices.places) > most)
    throw InputError("{}: there are {} vertices. Give {} to {}.", where, vertices.places.size(),
                     least, most);
  [[maybe_unused]] const Hull checked(vertices, 0, where);
  return vertices;
}

std::string text_of(const Vertices& vertices) {
  std::vector<std::string> parts;
  for (const Vector& place : vertices.places)
    parts.push_back(vertices.dimensions == 3 ? fmt::format("{},{},{}", place.x, place.y, place.z)
                                             : fmt::format("{},{}", place.x, place.y));
  return fmt::format("{}", fmt::join(parts, ";"));
}

Hull::Hull(const Vertices& given, double rounding_radius, const std::string& where)
    : dimensions(given.dimensions), rounding(rounding_radius) {
  for (const Vector& place : given.places) vertices.push_back(place - given.mean());
  for (std::size_t k = 0; k < vertices.size(); ++k) {
    for (std::size_t earlier = 0; earlier < k; ++earlier) {
      if (norm(vertices[k] - vertices[earlier]) <= kLeastApart * reach())
        refuse_vertex(where, k, "repeats an earlier one, or all but");
    }
  }
  if (vertices.size() == 2) {
    edges = {{0, 1}};
    core_mean_width_ = reach();
    return;
  }
  dimensions == 2 ? find_sides(where) : find_faces(where);
  if (inner_radius() - rounding < kLeastInnerRadius * reach()) refuse_flat(where, dimensions);
}

void Hull::find_sides(const std::string& where) {
  const Vector longest = std::ranges::max(vertices, {}, [](Vector v) { return norm(v); });
  if (extent(perpendicular(unit(longest))) < kInPlane * reach()) refuse_flat(where, 2);
  std::vector<std::size_t> order(vertices.size());
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t k) { return angle_of(vertices[k]); });
  for (std::size_t k = 0; k < order.size(); ++k) {
    const auto vertex = [&](std::size_t later) {
      return vertices[order[(k + later) % order.size()]];
    };
    const double bulge = cross(vertex(1) - vertex(0), unit(vertex(2) - vertex(0))).z;
    if (!(bulge > kInPlane * reach()))
      refuse_vertex(where, order[(k + 1) % order.size()],
                    bulge < -kInPlane * reach() ? "lies inside the others, so they are not convex"
                                                : "is collinear with its neighbours");
    edges.push_back({order[k], order[(k + 1) % order.size()]});
    normals.push_back(perpendicular(unit(vertex(0) - vertex(1))));
    core_content_ += cross(vertex(0), vertex(1)).z / 2;
    core_surface_ += norm(vertex(1) - vertex(0));
  }
  core_mean_width_ = core_surface_ / kPi;
}

// A face is a plane through three vertices that has none beyond it, and is known by a bit for each
// vertex that it holds.
void Hull::find_faces(const std::string& where) {
  const double slack = kInPlane * reach();
  std::map<std::uint32_t, Vector> planes;  // each with the normal of its largest triangle
  for (std::size_t a = 0; a < vertices.size(); ++a) {
    for (std::size_t b = 0; b < a; ++b) {
      for (std::size_t c = 0; c < b; ++c) {
        Vector line = cross(vertices[b] - vertices[a], vertices[c] - vertices[a]);
        if (norm(line) < slack * reach()) continue;
        if (dot(line, vertices[a]) < 0) line = -1 * line;
        const double height = dot(unit(line), vertices[a]);
        if (extent(unit(line)) > height + slack) continue;
        std::uint32_t held = 0;
        for (std::size_t k = 0; k < vertices.size(); ++k)
          held |= one_if(dot(unit(line), vertices[k]) > height - slack) << k;
        if (norm(line) > norm(planes[held])) planes[held] = line;
      }
    }
  }
  std::vector<std::uint32_t> faces;
  for (const auto& plane : planes) {
    const auto holds_it = [&](const auto& other) { return (plane.first & ~other.first) == 0; };
    if (std::ranges::count_if(planes, holds_it) > 1) continue;
    faces.push_back(plane.first);
    normals.push_back(unit(plane.second));
  }
  if (faces.size() < 4) refuse_flat(where, 3);
  for (std::size_t k = 0; k < vertices.size(); ++k) {
    const auto count =
        std::ranges::count_if(faces, [&](auto held) { return (held >> k & 1U) != 0; });
    if (count < 3)
      refuse_vertex(where, k,
                    std::array{"lies inside the others, so they are not convex", "lies in a face",
                               "is collinear with two others"}[count]);
  }
  measure_faces(faces);
  if (vertices.size() + faces.size() != edges.size() + 2)
    throw InputError(
        "{}: a face is neither flat nor clearly bent, to six digits. Give the vertices with more "
        "digits.",
        where);
}

void Hull::measure_faces(const std::vector<std::uint32_t>& faces) {
  const auto first_of = [](std::uint32_t held) -> std::size_t { return std::countr_zero(held); };
  for (std::size_t f = 0; f < faces.size(); ++f) {
    for (std::size_t g = 0; g < f; ++g) {
      const std::uint32_t shared = faces[f] & faces[g];
      if (std::popcount(shared) != 2) continue;
      const auto [a, b] =
          edges.emplace_back(std::array{first_of(shared), first_of(shared & (shared - 1))});
      const Vector edge = vertices[b] - vertices[a];
      core_mean_width_ +=
          norm(edge) / (4 * kPi) *
          std::atan2(norm(cross(normals[f], normals[g])), dot(normals[f], normals[g]));
      // A face is a fan of triangles from its first vertex.
      for (const std::size_t face : {f, g}) {
        const double area = norm(cross(edge, vertices[first_of(faces[face])] - vertices[a])) / 2;
        core_surface_ += area;
        core_content_ += area * dot(normals[face], vertices[a]) / 3;
      }
    }
  }
}

double Hull::extent(Vector direction) const {
  double most = 0;
  for (const Vector& vertex : vertices) most = std::max(most, dot(vertex, direction));
  return most;
}

double Hull::reach() const {
  double most = 0;
  for (const Vector& vertex : vertices) most = std::max(most, norm(vertex));
  return most;
}

double Hull::mean_reach() const {
  double squares = 0;
  for (const Vector& vertex : vertices) squares += dot(vertex, vertex);
  return std::sqrt(squares / static_cast<double>(vertices.size()));
}

double Hull::inner_radius() const {
  double least = normals.empty() ? 0 : kInfinity;
  for (const Vector& normal : normals) least = std::min(least, extent(normal));
  return least + rounding;
}

// These three are Steiner's formulas.
double Hull::content() const {
  const double r = rounding;
  return core_content_ + core_surface_ * r +
         kPi * r * r * (dimensions == 2 ? 1 : 2 * core_mean_width_ + 4 * r / 3);
}

double Hull::surface() const {
  return core_surface_ +
         2 * kPi * rounding * (dimensions == 2 ? 1 : 2 * (core_mean_width_ + rounding));
}

double Hull::mean_width() const { return core_mean_width_ + 2 * rounding; }

double Hull::second_virial() const {
  return content() + surface() * mean_width() / (dimensions == 2 ? 4 : 2);
}

// Two of its vertices fix a turn, and each pair of the others is tried as their image. In the plane
// the second is z.
std::optional<Quaternion> Hull::turn_to(const Vertices& other, double tolerance) const {
  if (other.dimensions != dimensions || other.places.size() != vertices.size()) return std::nullopt;
  const auto farthest = [](const std::vector<Vector>& all, auto distance) {
    return std::ranges::max(all, {}, distance);
  };
  const auto length = [](Vector v) { return norm(v); };
  std::vector<Vector> seen;
  for (const Vector& place : other.places) seen.push_back(place - other.mean());
  const double scale = reach() / norm(farthest(seen, length));
  for (Vector& place : seen) place = scale * place;

  const bool has_second = dimensions == 3 && vertices.size() > 2;
  const std::vector<Vector> axes{{0, 0, 1}, {0, 1, 0}};
  const auto beside = [&](const std::vector<Vector>& all, Vector first) {
    return farthest(all, [&](Vector v) { return norm(cross(first, v)); });
  };
  const Vector first = farthest(vertices, length);
  const Quaternion own =
      frame_of(first, dimensions == 2 ? axes[0] : beside(has_second ? vertices : axes, first));
  std::optional<Quaternion> best;
  for (const Vector& image : seen) {
    for (const Vector& second :
         has_second ? seen : std::vector{dimensions == 2 ? axes[0] : beside(axes, image)}) {
      if (norm(cross(image, second)) < kInPlane * dot(image, image)) continue;
      const Quaternion turn = frame_of(image, second) * own.inverse();
      const bool fits = std::ranges::all_of(vertices, [&](Vector vertex) {
        return std::ranges::any_of(seen, [&](Vector place) {
          return norm(turn.turned(vertex) - place) < tolerance * reach();
        });
      });
      // Of the turns that a symmetry makes equal, the least.
      if (fits && (!best || std::abs(turn.real) > std::abs(best->real))) best = turn;
    }
  }
  return best;
}

}  // namespace chainswarm
