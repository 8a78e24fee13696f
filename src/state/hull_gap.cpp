#include "src/state/hull_gap.hpp"

#include <algorithm>
#include <span>

namespace chainswarm {
namespace {

Vector nearest_on_edge(Vector point, Vector from, Vector to) {
  const Vector edge = to - from;
  return from + std::clamp(dot(point - from, edge) / dot(edge, edge), 0.0, 1.0) * edge;
}

}  // namespace

HullGap::HullGap(const Configuration& system, const Particle& first, const Particle& second,
                 Vector apart)
    : hull_(system.params().hull), apart_(apart) {
  for (std::uint32_t k = 0; k < hull_.vertices; ++k) {
    first_[k] = system.turned(first, hull_.vertex[k]);
    second_[k] = apart + system.turned(second, hull_.vertex[k]);
  }
  for (const HullParams::Slab& slab : std::span(hull_.slab).first(hull_.slabs)) {
    try_plane(system.turned(first, slab.normal), Owner::kFirst);
    try_plane(system.turned(second, slab.normal), Owner::kSecond);
  }
  const auto directions = std::span(hull_.direction).first(hull_.directions);
  for (const Vec<float, 3>& ours : directions) {
    for (const Vec<float, 3>& theirs : directions)
      try_plane(cross(system.turned(first, ours), system.turned(second, theirs)), Owner::kBoth);
  }
  if (hull_.rounding == 0) return;
  const auto [ours, theirs] = closest_points();
  try_plane(theirs - ours, Owner::kBoth);
  try_plane(apart, Owner::kBoth);  // which rods that lie in one line have alone
}

void HullGap::try_plane(Vector line, Owner owner) {
  if (dot(line, line) < 1e-18) return;
  const Vector normal = (dot(line, apart_) > 0 ? 1 : -1) * unit(line);
  const double width = dot(farthest(second_, -1 * normal) - farthest(first_, normal), normal);
  if (width <= width_) return;
  width_ = width;
  normal_ = normal;
  owner_ = owner;
}

Vector HullGap::farthest(const Corners& corners, Vector direction) const {
  return std::ranges::max(std::span(corners).first(hull_.vertices), {},
                          [&](Vector corner) { return dot(corner, direction); });
}

// Two edges are closest at an end of one, or else where their lines are.
std::array<Vector, 2> HullGap::closest_points() const {
  std::array<Vector, 2> best{first_[0], second_[0]};
  const auto offer = [&](Vector ours, Vector theirs) {
    if (dot(theirs - ours, theirs - ours) < dot(best[1] - best[0], best[1] - best[0]))
      best = {ours, theirs};
  };
  const auto edges = std::span(hull_.ends).first(hull_.edges);
  for (const auto& [a, b] : edges) {
    for (std::uint32_t k = 0; k < hull_.vertices; ++k) {
      offer(nearest_on_edge(second_[k], first_[a], first_[b]), second_[k]);
      offer(first_[k], nearest_on_edge(first_[k], second_[a], second_[b]));
    }
    for (const auto& [c, d] : edges.first(hull_.directions > 0 ? edges.size() : 0)) {
      const Vector own = first_[b] - first_[a];
      const Vector other = second_[d] - second_[c];
      const Vector beside = cross(other, cross(own, other));
      const double share = dot(second_[c] - first_[a], beside) / dot(own, beside);
      if (!(share > 0 && share < 1)) continue;
      const Vector ours = first_[a] + share * own;
      offer(ours, nearest_on_edge(ours, second_[c], second_[d]));
    }
  }
  return best;
}

Vector HullGap::point() const {
  if (owner_ == Owner::kFirst) return farthest(second_, -1 * normal_);
  return owner_ == Owner::kSecond ? farthest(first_, normal_) : closest_points()[0];
}

}  // namespace chainswarm
