// Independent, valid starting configurations.
#pragma once

#include "host/run/machine.hpp"

namespace chainswarm {

// Refuses quickly, with a density that would work, if the particles will not pack.
void check_packable(const Spec& spec);

// Gives each replica its start, which depends only on the key and the replica's index. The fast
// engines make the same ones.
void generate_starts(const Spec& spec, const Params& params, Swarm& swarm,
                     const EngineChoice& choice);

}  // namespace chainswarm
