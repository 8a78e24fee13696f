// A crystal whose particles are tied to their places.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// (V/N)^(1/d)
double mean_spacing(const Spec& spec);

TetherParams tether_params(const Spec& spec);

// A mover would only swing on a stiff spring, so its chain should end after a few pulls.
void shorten_chains_on_tethers(Spec& spec);

// Throws an InputError if the case cannot have them.
void check_tethers(const Spec& spec);

}  // namespace chainswarm
