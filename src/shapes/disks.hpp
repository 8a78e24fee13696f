#pragma once

#include "src/shapes/ball.hpp"

namespace chainswarm {

struct Disks : Ball<ShapeId::kDisks, 2> {};

}  // namespace chainswarm
