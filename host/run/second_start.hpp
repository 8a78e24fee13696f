// Near freezing, replicas from a random start can stay fluid, steadily and alike, where the truth
// is a crystal. Only replicas that begin as the crystal show that.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// The same case from a lattice, if the start was left to the program, the particles may freeze,
// and a lattice fits their box.
std::optional<Spec> from_a_lattice(const Spec& spec);

// Whether the fluid is known to be metastable, with no need to try.
bool is_known_to_freeze(const Spec& spec);

}  // namespace chainswarm
