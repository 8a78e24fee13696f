// The parts of a case that are for users' own tools: series, positions, C(t), g(r) and the summary.
#pragma once

#include "host/model/case_state.hpp"
#include "host/store/hdf5.hpp"
#include "src/reference/system.hpp"

namespace chainswarm {

void write_views(const h5::Node& group, const CaseState& state);

// One replica in double precision, with every centre inside the box.
reference::System unpacked(const Params& params, const Ensemble& ensemble, std::size_t index);

}  // namespace chainswarm
