// Random fluids with no overlap, at a fixed volume.
#pragma once

#include "host/run/machine.hpp"

namespace chainswarm {

// Refuses quickly, with a density that would work, if the particles will not pack.
void check_fluid_packs(const Spec& spec);

void pack_fluids(const Spec& spec, const Params& params, Swarm& swarm, const EngineChoice& choice);

}  // namespace chainswarm
