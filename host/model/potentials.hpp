// Pair potentials as users name them, and the curves that the engines make them of.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// In kT, outside the core, for a pair of this diameter and of unit strength. It is the textbook's
// formula, which knows nothing of the curves, and so can check them.
double pair_energy(const Spec& spec, double distance, double diameter = 2);

// The distance at which two sites of radius 1 have come to repel each other by 1 kT, or touch.
double effective_diameter(const Spec& spec);

// They may point to the case's table, and must not outlive that.
PairParams pair_params(const Spec& spec);
SpeciesParams species_params(const Spec& spec);

bool attracts(const Spec& spec);
// The largest of pair_epsilons. The next two are for a pair whose own is 1.
double strongest_pair(const Spec& spec);
double depth_of_well(const Spec& spec);
// The attraction's energy for each particle and unit of density, in a fluid with no structure.
double cohesion(const Spec& spec);

// Throws an InputError if the potential cannot be sampled.
void check_potential(const Spec& spec);

// The shortest, from the potential's usual one on, that loses no more energy than that does with
// the usual parameters. Throws an InputError if there is none.
double default_cutoff(const Spec& spec);

// A warning about what the user chose, or nothing.
std::string doubt_about_potential(const Spec& spec);

}  // namespace chainswarm
