// What a flow from outside the tree (kernels/guest/) must pass before it may give a number.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// Refuses a name that the program has already, for which it would run its own flow.
void check_names_of_guest();

// Holds the guest among these cases, with each setting of its keys, against the exact pressure of
// two particles and against Metropolis. Throws a Failure that names the mean that is off.
void check_balance_of_guest(const std::vector<Spec>& cases, bool quiet);

}  // namespace chainswarm
