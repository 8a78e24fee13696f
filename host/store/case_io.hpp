// One case in a result file. docs/file-format.md describes the layout.
#pragma once

#include "host/model/case_state.hpp"
#include "host/store/hdf5.hpp"

namespace chainswarm {

void write_case(const h5::Node& group, const CaseState& state);

// Everything but the swarm.
CaseState read_case_header(const h5::Node& group);

// Null if the case has no replicas yet.
std::shared_ptr<const Swarm> read_swarm(const h5::Node& group, const CaseState& state);

}  // namespace chainswarm
