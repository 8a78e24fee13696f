// The list of models (list.cmake) as plain data, for code that should not depend on the parts.
#pragma once

#include <span>

#include "src/state/features.hpp"

namespace chainswarm {

struct ListedModel {
  ShapeId shape;
  const char* scheme;  // as users name it; empty if they cannot choose it
  MoveId move;
  Features features;
  double virial_factor;  // 0 if the move has no virial
};

// In the order of the list. The build writes its definition.
std::span<const ListedModel> listed_models();

// The first that serves the case.
const ListedModel& listed_model(const Params& params);

// Throws std::logic_error. The host's limits should have refused the case before.
[[noreturn]] void refuse_unlisted(const Params& params);

}  // namespace chainswarm
