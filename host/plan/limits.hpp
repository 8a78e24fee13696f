// Which cases can be sampled correctly.
#pragma once

#include "host/plan/spec.hpp"

namespace chainswarm {

// Throws an InputError that names the keys to change.
void check_limits(const Spec& spec);

}  // namespace chainswarm
