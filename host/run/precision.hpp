// How long a case must run to reach its target_error.
#pragma once

#include "host/model/case_state.hpp"

namespace chainswarm {

// The samples of each replica that it needs, as far as those so far can tell.
double samples_needed(const CaseState& state, const Swarm& swarm);

}  // namespace chainswarm
