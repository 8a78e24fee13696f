// Names what differs between two runs that should have the same bits.
#pragma once

#include "host/model/observables.hpp"

namespace chainswarm {

// Such as "the positions of replica 3"; empty if nothing differs. Both hold the same replicas, and
// `second` has at least the arrays that `first` has.
std::string first_difference(const Swarm& first, const Swarm& second,
                             const std::vector<Observable>& observables);

}  // namespace chainswarm
