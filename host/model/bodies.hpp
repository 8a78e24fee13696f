// What follows from the sites of a rigid body: its size, and its symmetry.
#pragma once

#include "host/model/sizes.hpp"

namespace chainswarm {

// Overlaps count once.
double area_of_union(const std::vector<Site>& disks);
double volume_of_union(const std::vector<Site>& spheres);

// In the plane: the largest n for which a turn of 1/n about some point leaves the body as it is.
std::uint32_t fold_of(const std::vector<Site>& sites);

// In space: the axis of a long body, or the normal of a flat one. Nothing if it is neither.
std::optional<Vector> shape_axis_of(const std::vector<Site>& sites);

// The least gap that it fits in, as it lies best.
double width_of(const std::vector<Site>& sites);

}  // namespace chainswarm
