#pragma once

#include "host/config/sweep.hpp"

namespace chainswarm {

// Ranks that were given different input would mix their replicas under the root's label.
void check_ranks_agree(const std::vector<CaseState>& cases, const RunOptions& options);

}  // namespace chainswarm
