// The parts of a case that are for users' own tools: series, positions, C(t), g(r) and the summary.
#pragma once

#include "host/model/packing.hpp"
#include "host/store/draft.hpp"
#include "host/store/result_file.hpp"

namespace chainswarm {

// Each particle's centre, and unless `turns` is null its angle, or in space its quaternion.
void write_poses(const Configuration& system, double* centres, double* turns);

// All that a file holds of a case: its state, and those views of it.
h5::Draft draft_of(const CaseState& state);

Report report_of(const CaseState& state, bool shows_withheld = false);
// It reads the replicas only if it must.
Report report_in(const ResultReader& file, std::size_t index);

}  // namespace chainswarm
