// A case of convex bodies: from its keys to a Hull, its limits, and what engines run on.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

const std::vector<std::string>& names_of_solids();

// Gives the case its hull and its one site, if the keys say what the body is.
void complete_hull(Spec& spec);
// The message for when they do not.
std::string missing_keys_of_hull(const ShapeRow& shape);

// Throws an InputError that names the keys to change.
void check_hull(const Spec& spec);

HullParams hull_params(const Spec& spec);

// Z by the theory of scaled particles, as Boublik (1975) has it. It is only for first guesses.
double rough_compressibility(const Hull& hull, double density);

// The lowest rank, from 3, at which the body has a multipole (src/measure/multipole.hpp); or 0.
int rank_of(const Hull& hull);
void set_multipole(const Hull& hull, int rank, Measures& measures);

}  // namespace chainswarm
