// Starts on a lattice.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// Gives the case its frame, and the box that fits unless the user chose an aspect.
void start_on_lattice(Spec& spec);

}  // namespace chainswarm
