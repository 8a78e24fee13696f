#include "host/model/bodies.hpp"

#include <algorithm>
#include <complex>

#include "src/math/eigenvector.hpp"

namespace chainswarm {
namespace {

// The values of x at which a slice gains or loses a disk, or two of its disks meet.
std::vector<double> edges_of_slices(const std::vector<Site>& spheres) {
  std::vector<double> edges;
  for (const Site& own : spheres) {
    edges.insert(edges.end(), {own.x - own.radius, own.x + own.radius});
    for (const Site& other : spheres) {
      const Vector apart = other.place() - own.place();
      if (&other <= &own || norm(apart) >= own.radius + other.radius ||
          norm(apart) <= std::abs(own.radius - other.radius))
        continue;
      // Their surfaces cross in a circle.
      const double along =
          (dot(apart, apart) + own.radius * own.radius - other.radius * other.radius) /
          (2 * norm(apart));
      const double middle = own.x + along * unit(apart).x;
      const double half = std::sqrt(std::max(0.0, own.radius * own.radius - along * along)) *
                          std::hypot(unit(apart).y, unit(apart).z);
      edges.insert(edges.end(), {middle - half, middle + half});
    }
  }
  std::ranges::sort(edges);
  edges.erase(std::unique(edges.begin(), edges.end()), edges.end());
  return edges;
}

double area_of_slice(const std::vector<Site>& spheres, double x) {
  std::vector<Site> disks;
  for (const Site& site : spheres) {
    const double square = site.radius * site.radius - (x - site.x) * (x - site.x);
    if (square > 0) disks.push_back({site.y, site.place().z, std::sqrt(square)});
  }
  return area_of_union(disks);
}

}  // namespace

// By Green's theorem, along the arcs that no other disk covers.
double area_of_union(const std::vector<Site>& disks) {
  constexpr double kTurn = 2 * std::numbers::pi;
  double area = 0;
  for (const Site& own : disks) {
    std::vector<std::pair<double, double>> covered{{kTurn, kTurn}};
    for (const Site& other : disks) {
      const double apart = std::hypot(other.x - own.x, other.y - own.y);
      if (&other == &own || apart >= own.radius + other.radius) continue;
      const bool same = apart + std::abs(own.radius - other.radius) < 1e-12;
      if (same ? &other < &own : apart <= other.radius - own.radius) covered.emplace_back(0, kTurn);
      if (same || apart <= std::abs(other.radius - own.radius)) continue;
      const double cosine =
          (apart * apart + own.radius * own.radius - other.radius * other.radius) /
          (2 * apart * own.radius);
      const double half = std::acos(std::clamp(cosine, -1.0, 1.0));
      const double middle = std::atan2(other.y - own.y, other.x - own.x);
      for (const double lap : {0.0, kTurn})
        covered.emplace_back(std::min(kTurn, middle + lap - half), middle + lap + half);
    }
    std::ranges::sort(covered);
    double from = 0;
    for (const auto& [to, end] : covered) {
      if (to - from == kTurn) {
        area += std::numbers::pi * own.radius * own.radius;
      } else if (to > from) {
        area += own.radius / 2 *
                (own.radius * (to - from) + own.x * (std::sin(to) - std::sin(from)) -
                 own.y * (std::cos(to) - std::cos(from)));
      }
      from = std::max(from, end);
    }
  }
  return area;
}

// By Fejer's first rule between each two edges. That is exact for a row of spheres along x, and
// otherwise good to about 1e-8. A case asks for its volume very often, so the last is kept.
double volume_of_union(const std::vector<Site>& spheres) {
  constexpr int kNodes = 64;
  thread_local std::vector<Site> last;
  thread_local double volume = 0;
  if (spheres == last) return volume;
  last = spheres;
  volume = 0;
  const std::vector<double> edges = edges_of_slices(spheres);
  for (int node = 0; node < kNodes; ++node) {
    const double angle = kPi * (node + 0.5) / kNodes;
    double weight = 1;
    for (int k = 1; k <= kNodes / 2; ++k) weight -= 2 * std::cos(2 * k * angle) / (4 * k * k - 1);
    for (std::size_t i = 1; i < edges.size(); ++i) {
      const double x = std::lerp(edges[i - 1], edges[i], (1 + std::cos(angle)) / 2);
      volume += weight / kNodes * (edges[i] - edges[i - 1]) * area_of_slice(spheres, x);
    }
  }
  return volume;
}

std::uint32_t fold_of(const std::vector<Site>& sites) {
  if (sites.front().z) return 1;
  std::complex<double> centre;
  for (const Site& site : sites)
    centre += std::complex(site.x, site.y) / static_cast<double>(sites.size());
  const auto arm = [&](const Site& site) { return std::complex(site.x, site.y) - centre; };
  for (std::uint32_t fold = sites.size(); fold > 1; --fold) {
    const auto has_image = [&](const Site& site) {
      return std::ranges::any_of(sites, [&](const Site& image) {
        return std::abs(arm(site) * std::polar(1.0, 2 * std::numbers::pi / fold) - arm(image)) +
                   std::abs(site.radius - image.radius) <
               0.01 * site.radius;
      });
    };
    if (std::ranges::all_of(sites, has_image)) return fold;
  }
  return 1;
}

// It is the principal axis of the spheres' volumes whose moment differs most from their mean.
std::optional<Vector> shape_axis_of(const std::vector<Site>& sites) {
  constexpr double kRoundBelow = 0.02;  // in radii squared
  const auto weight_of = [](const Site& site) { return site.radius * site.radius * site.radius; };
  double total = 0;
  Vector centre;
  for (const Site& site : sites) total += weight_of(site);
  for (const Site& site : sites) centre = centre + weight_of(site) / total * site.place();
  Matrix<3> moments{};
  for (const Site& site : sites) {
    const Vector arm = site.place() - centre;
    for (int i = 0; i < 3; ++i) {
      for (int j = 0; j < 3; ++j)
        moments[i][j] +=
            weight_of(site) / total * (arm[i] * arm[j] - (i == j ? dot(arm, arm) / 3 : 0));
    }
  }
  const Matrix<3> squares = squared(moments);
  if (trace(squares) < kRoundBelow * kRoundBelow) return std::nullopt;
  const auto [x, y, z] = dominant_eigenvector(squares);
  return unit({x, y, z});
}

double width_of(const std::vector<Site>& sites) {
  constexpr int kAngles = 720;
  const auto width_along = [&](Vector across) {
    double low = kInfinity;
    double high = -kInfinity;
    for (const Site& site : sites) {
      low = std::min(low, dot(across, site.place()) - site.radius);
      high = std::max(high, dot(across, site.place()) + site.radius);
    }
    return high - low;
  };
  double least = kInfinity;
  const int stride = sites.front().z ? 8 : 1;
  for (int tilt = 0; tilt < (sites.front().z ? kAngles : 1); tilt += stride) {
    const Vector rise = at_angle(kPi * tilt / kAngles);
    for (int turn = 0; turn < kAngles; turn += stride)
      least = std::min(least,
                       width_along(rise.x * at_angle(kPi * turn / kAngles) + Vector{0, 0, rise.y}));
  }
  return least;
}

}  // namespace chainswarm
