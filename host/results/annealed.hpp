// The free energy and the means at each stage of an annealing (docs/annealing.md).
#pragma once

#include "host/results/summary.hpp"

namespace chainswarm {

// Those that are done, after the lead-in.
std::vector<StageResult> stages_of(const CaseState& state);

// Why some of them are withheld, or nothing.
std::string why_stages_are_withheld(const CaseState& state, const std::vector<StageResult>& stages);

}  // namespace chainswarm
