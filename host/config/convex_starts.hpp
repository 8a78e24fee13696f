// Convex bodies in a start: which body the file has, and how it lies in the case's own frame.
#pragma once

#include "host/formats/frames.hpp"

namespace chainswarm {

// Adds the keys that describe the file's body, if it has one that the shape can be.
void take_hull_keys(const ShapeRow& shape, const Frames& file, Json& values);

// Makes each site's turn that of the case's hull, and gives it the size of the ball round that.
// Throws an InputError if the file has another body, or does not say how its particles are turned.
void pose_hulls(const Spec& spec, Frames& file, double radii_per_unit);

}  // namespace chainswarm
