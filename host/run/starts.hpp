// Independent, valid starting configurations.
#pragma once

#include "host/model/spec.hpp"
#include "kernels/ensemble.hpp"

namespace chainswarm {

// Refuses quickly, with a density that would work, if the particles will not pack.
void check_packable(const Spec& spec);

// Gives each replica its start, which depends only on the key and the replica's index. Without
// refreshment, a chain that begins on a free orbit is given another beginning, and counted.
void generate_starts(const Spec& spec, const Params& params, Ensemble& ensemble, int threads);

}  // namespace chainswarm
