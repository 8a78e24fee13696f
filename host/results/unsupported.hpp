// Means that the samples do not support, however well the case has settled.
#pragma once

#include "host/results/summary.hpp"

namespace chainswarm {

// The cause and the remedy, or nothing if this one may be printed.
std::string why_unsupported(const Spec& spec, const Summary& summary, const Result& result,
                            std::uint64_t samples);

// The same for all of a tethered case.
std::string why_tethers_fail(const Spec& spec, const Summary& summary);

// Whether no longer run is likely to give the target a number.
bool is_target_hopeless(const CaseState& state, const Swarm& swarm);

}  // namespace chainswarm
