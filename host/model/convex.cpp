#include "host/model/convex.hpp"

#include <span>

#include "host/base/errors.hpp"
#include "host/model/limits.hpp"
#include "host/model/tiles.hpp"

namespace chainswarm {
namespace {

// With less, the search for the closest points loses its way in single precision.
constexpr double kLeastRoundingOverReach = 0.01;

// Its sides face along x, as its neighbours on a lattice lie.
Vertices regular_polygon(std::uint32_t corners) {
  // So that libraries cannot differ in a cosine that should be 0.
  const auto coarse = [](double value) { return std::rint(value * 0x1p44) * 0x1p-44; };
  Vertices polygon{2, {}};
  for (std::uint32_t k = 0; k < corners; ++k) {
    const Vector corner = at_angle(kPi * (2 * k + 1) / corners);
    polygon.places.push_back({coarse(corner.x), coarse(corner.y)});
  }
  return polygon;
}

Vertices named_solid(const std::string& name) {
  Vertices solid{3, {}};
  for (const double x : {1, -1}) {
    if (name == "octahedron") {
      solid.places.insert(solid.places.end(), {{x, 0, 0}, {0, x, 0}, {0, 0, x}});
      continue;
    }
    for (const double y : {1, -1}) {
      solid.places.push_back(unit({x, y, x * y}));
      if (name == "cube") solid.places.push_back(unit({x, y, -x * y}));
    }
  }
  return solid;
}

// The length of a body's multipole, by the addition theorem.
double size_of_multipole(const Hull& hull, int rank) {
  double square = 0;
  for (const Vector& a : hull.vertices) {
    for (const Vector& b : hull.vertices)
      square += std::pow(norm(a) * norm(b), rank) *
                std::legendre(rank, std::clamp(dot(unit(a), unit(b)), -1.0, 1.0));
  }
  return std::sqrt(std::max(0.0, square));
}

Vec<float, 3> in_single(Vector vector) {
  return make_vec<float, 3>([&](int k) { return static_cast<float>(vector[k]); });
}

// Unit vectors, without those that lie along an earlier one.
std::vector<Vector> lines_of(const std::vector<Vector>& vectors) {
  std::vector<Vector> lines;
  for (const Vector& vector : vectors) {
    if (std::ranges::none_of(lines,
                             [&](Vector line) { return norm(cross(line, unit(vector))) < 3e-7; }))
      lines.push_back(unit(vector));
  }
  return lines;
}

bool has_opposite(Vector vertex, std::span<const Vector> others) {
  return std::ranges::any_of(
      others, [&](Vector other) { return norm(vertex + other) < 1e-9 * norm(vertex); });
}

// The place of each vertex, if those come last whose opposite came before.
std::vector<std::size_t> opposites_last(std::span<const Vector> vertices) {
  std::vector<std::size_t> places;
  std::size_t first = 0;
  std::size_t end = vertices.size();
  for (std::size_t k = 0; k < vertices.size(); ++k)
    places.push_back(has_opposite(vertices[k], vertices.first(k)) ? --end : first++);
  return places;
}

}  // namespace

const std::vector<std::string>& names_of_solids() {
  static const std::vector<std::string> kNames{"tetrahedron", "cube", "octahedron"};
  return kNames;
}

void complete_hull(Spec& spec) {
  const bool is_rod = spec.shape->hull == kRodsFeature;
  spec.sites.clear();  // the key of that name does not apply
  Vertices core = spec.vertices;
  if (is_rod) {
    if (!spec.rod_length) return;
    core = {3, {{*spec.rod_length / 2}, {-*spec.rod_length / 2}}};
  } else if (core.dimensions != spec.dimensions()) {
    if (spec.dimensions() == 2 ? !spec.corners : spec.solid.empty()) return;
    core = spec.dimensions() == 2 ? regular_polygon(spec.corners.value_or(0))
                                  : named_solid(spec.solid);
  }
  spec.hull = std::make_shared<const Hull>(core, is_rod ? 1 : spec.rounding);
  spec.sites = {{0, 0, spec.hull->outer_radius()}};
  if (spec.dimensions() == 3) spec.sites.front().z = 0;
}

std::string missing_keys_of_hull(const ShapeRow& shape) {
  if (shape.hull == kRodsFeature) return "length. Give it in radii, as --length 10 for L/D = 5";
  return shape.dimensions == 2
             ? R"(corners or vertices. Give --corners 4, or each as x,y: --vertices "0,0;2,0;0,1")"
             : R"(solid or vertices. Give --solid cube, or each as x,y,z: --vertices "0,0,0;2,0,0;0,1,0;0,0,1")";
}

void check_hull(const Spec& spec) {
  if (!spec.hull) return;
  const char* const name = spec.shape->name;
  if (!spec.vertices.empty() && (spec.corners || !spec.solid.empty()))
    throw InputError("vertices and {} both say what the body is. Give one of them.",
                     spec.corners ? "corners" : "solid");
  if (!fits_one_chain(spec))
    throw InputError("{} have no tiles. Use particles = {} or fewer.", name, kMostParticlesOfChain);
  refuse_to_combine(name, {{spec.soft(), "a potential"},
                           {spec.has_walls(), "walls"},
                           {spec.has_field(), "a field"},
                           {is_tiled(spec), "tiles"},
                           {spec.asks_for_slab, "start slab"},
                           {spec.measures_tensor(), "tensor"},
                           {spec.insertions > 0, "insertions"}});
  const Hull& hull = *spec.hull;
  if (hull.outer_radius() < kLeastOuterRadius || hull.outer_radius() > kGreatestOuterRadius)
    throw InputError(
        "the body reaches {:.3g} from its centre, and the limits are {:g} and {:g}. Give vertices "
        "and rounding in a unit in which that is near 1.",
        hull.outer_radius(), kLeastOuterRadius, kGreatestOuterRadius);
  if (const double least = kLeastRoundingOverReach * hull.reach();
      hull.rounding > 0 && hull.rounding < least * (1 - 1e-6))
    throw InputError(
        "rounding {:g} is too small to be safe in single precision. Give 0, or {:.2g} or more.",
        hull.rounding, 1.05 * least);
}

HullParams hull_params(const Spec& spec) {
  HullParams params{};
  if (!spec.hull) return params;
  const Hull& hull = *spec.hull;
  params.rounding = static_cast<float>(hull.rounding);
  params.reach = static_cast<float>(hull.reach());
  params.width = static_cast<float>(2 * hull.inner_radius());
  params.tolerance = static_cast<float>(2e-6 * hull.outer_radius());
  const std::vector<std::size_t> place_of = opposites_last(hull.vertices);
  params.vertices = static_cast<std::uint32_t>(hull.vertices.size());
  for (std::size_t k = 0; k < params.vertices; ++k)
    params.vertex.at(place_of[k]) = in_single(hull.vertices[k]);
  const bool is_symmetric = std::ranges::all_of(
      hull.vertices, [&](const Vector& vertex) { return has_opposite(vertex, hull.vertices); });
  params.leading_vertices = is_symmetric ? params.vertices / 2 : params.vertices;
  params.product_mask = is_symmetric ? 0x7fffffffU : ~0U;
  for (const Vector& line : lines_of(hull.normals))
    params.slab.at(params.slabs++) = {in_single(line), static_cast<float>(hull.extent(line)),
                                      static_cast<float>(hull.extent(-1 * line))};
  std::vector<Vector> edges;
  for (const auto& [a, b] : hull.edges) {
    params.ends.at(params.edges++) = {static_cast<std::uint8_t>(place_of[a]),
                                      static_cast<std::uint8_t>(place_of[b])};
    if (hull.dimensions == 3) edges.push_back(hull.vertices[b] - hull.vertices[a]);
  }
  for (const Vector& line : lines_of(edges))
    params.direction.at(params.directions++) = in_single(line);
  return params;
}

double rough_compressibility(const Hull& hull, double density) {
  const double excess = hull.second_virial() / hull.content() - 1;
  const double crowding = density / (1 - density);
  return (1 + excess * crowding * (1 + (hull.dimensions == 3 ? excess * crowding / 3 : 0))) /
         (1 - density);
}

int rank_of(const Hull& hull) {
  for (int rank = 3; rank <= kHighestRank && hull.dimensions == 3; ++rank) {
    if (size_of_multipole(hull, rank) > 0.1 * std::pow(hull.reach(), rank)) return rank;
  }
  return 0;
}

void set_multipole(const Hull& hull, int rank, Measures& measures) {
  const auto factorial = [](int n) { return std::round(std::tgamma(n + 1)); };
  measures.rank = rank;
  double odd_factorial = 1;
  for (int order = 0; order <= rank; odd_factorial *= 2 * order++ + 1)
    measures.multipole_factors[order] = static_cast<float>(
        odd_factorial / size_of_multipole(hull, rank) *
        std::sqrt((order == 0 ? 1 : 2) / (factorial(rank - order) * factorial(rank + order))));
}

}  // namespace chainswarm
