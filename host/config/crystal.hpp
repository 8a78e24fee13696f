// Starts on a lattice.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// Whether `start` is the name of a lattice, or random.
bool is_word_for_a_start(const std::string& start);

// Gives the case its frame, and the box that fits unless the user chose an aspect.
void start_on_lattice(Spec& spec);

}  // namespace chainswarm
