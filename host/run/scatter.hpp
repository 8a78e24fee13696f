// Random places and orientations, with no regard to overlaps.
#pragma once

#include "host/run/machine.hpp"

namespace chainswarm {

// For packing. A lattice would give every replica the same psi6, whose phase is the slowest mode.
void scatter_evenly(const Params& params, std::uint32_t replica, std::uint32_t attempt,
                    std::uint32_t* words);

// Puts every particle anywhere, independently of the others.
void scatter_as_ideal_gas(const Spec& spec, const Params& params, Swarm& swarm, int threads);

}  // namespace chainswarm
