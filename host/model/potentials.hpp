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

// Throws an InputError if the potential cannot be sampled.
void check_potential(const Spec& spec);

// What may not be as the user meant it in a table.
std::vector<std::string> doubts_about_table(const Spec& spec);

}  // namespace chainswarm
