// Reasons not to trust a result, each with its remedy.
#pragma once

#include "host/results/summary.hpp"

namespace chainswarm {

// Of a series of the user's own.
std::vector<std::string> warnings_of(const Estimate& found);

std::vector<std::string> warnings_of(const CaseState& state, const Summary& summary);

// Whether one of its warnings advises to discard its samples.
bool doubts_burn_in(const CaseState& state, const Summary& summary);

}  // namespace chainswarm
