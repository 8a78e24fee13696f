// Starts on a lattice.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// Whether `start` names a lattice. A file of that name comes first.
bool names_a_lattice(const std::string& start);

// Gives the case its frame, and the box that fits unless the user chose an aspect.
void start_on_lattice(Spec& spec);

}  // namespace chainswarm
