// What a potential would add beyond its cutoff, if the fluid had no structure there.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// For each particle, in kT; 0 without the key `tail`. It is in proportion to the density, and so is
// also what the free energy and Z gain.
double tail_energy(const Spec& spec);

// What the chemical potential of one species gains.
double tail_of_species(const Spec& spec, std::size_t kind);

// Throws an InputError if the correction would not hold.
void check_tail(const Spec& spec);

}  // namespace chainswarm
