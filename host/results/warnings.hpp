// Reasons not to trust a result, each with its remedy.
#pragma once

#include "host/results/summary.hpp"

namespace chainswarm {

std::vector<std::string> warnings_of(const CaseState& state, const Summary& summary);

}  // namespace chainswarm
