// Lays a rigid body over the sites of one molecule of a file.
#pragma once

#include "host/model/sizes.hpp"
#include "src/math/quaternion.hpp"

namespace chainswarm {

// In radii, and from any origin. The radius is 0 if the file gives none.
struct SeenSite {
  Vector place;
  double radius;
};

// The turn that brings the first points nearest to the second, once their centroids meet. It is
// never a reflection.
Quaternion best_turn(const std::vector<Vector>& own, const std::vector<Vector>& seen);

// For each of the body's sites, which of those seen it is. A distance may be off by `rounding`.
// Where several orders fit, or none, the file's own comes first.
std::vector<std::size_t> order_of(const std::vector<Site>& body, const std::vector<SeenSite>& seen,
                                  double rounding);

}  // namespace chainswarm
