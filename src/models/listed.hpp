// The list of models (list.cmake) as plain data, for code that should not depend on the parts.
#pragma once

#include <span>

#include "src/state/features.hpp"
#include "src/state/move_info.hpp"

namespace chainswarm {

struct ListedModel {
  ShapeId shape;
  const MoveInfo* move;
  Features features;
  double virial_factor;  // 0 if the move has no virial
};

// In the order of the list. The build writes its definition.
std::vector<ListedModel> built_in_models();
// Those of a flow that is being tried (kernels/guest/).
std::vector<ListedModel> guest_models();
// Both.
std::span<const ListedModel> listed_models();

// The first that serves the case.
const ListedModel& listed_model(const Params& params);

// The case's move, and the value of one of its parameters.
const MoveInfo& move_of(const Params& params);
double parameter_of(const Params& params, const std::string& name);

// Throws std::logic_error. The host's limits should have refused the case before.
[[noreturn]] void refuse_unlisted(const Params& params);

}  // namespace chainswarm
