// Signs that a run will not converge however long it goes on, and what to do about it.
#pragma once

#include "host/results/summary.hpp"

namespace chainswarm {

// Says how the replicas differ in a pressure or an energy, if they have parted ways; or is empty.
std::string parting_of(const CaseState& state, const Summary& summary);

// Whether a run that still needs so many samples should stop and say why.
bool is_astray(const CaseState& state, const Summary& summary, double samples_needed);

// Whether these are equal hard particles, from a random start, at a density where they freeze.
bool would_freeze(const Spec& spec);

// For equal particles near freezing, and for any system that is too slow as it stands.
std::string remedy_for_freezing(const Spec& spec);
std::string remedy_for_slowness(const Spec& spec);

}  // namespace chainswarm
