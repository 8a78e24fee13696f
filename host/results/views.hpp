// The parts of a case that are for users' own tools: series, positions, C(t), g(r) and the summary.
#pragma once

#include "host/model/case_state.hpp"
#include "host/store/hdf5.hpp"

namespace chainswarm {

void write_views(const h5::Node& group, const CaseState& state);

}  // namespace chainswarm
