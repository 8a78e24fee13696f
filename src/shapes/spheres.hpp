#pragma once

#include "src/shapes/ball.hpp"

namespace chainswarm {

struct Spheres : Ball<ShapeId::kSpheres, 3> {};

}  // namespace chainswarm
