// A liquid that lies across y, between two surfaces, in its vapour.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// Fills in the keys that `values` lacks, but for the density.
void complete_slab(Spec& spec, const Json& values);
double usual_density_of_slab(const Spec& spec);

// The liquid that it begins as, in a periodic box of its own, which is as wide but less high.
Spec liquid_of_slab(Spec spec);

// What slab_order is at the start.
double order_of_fresh_slab(const Spec& spec);

// Throws an InputError if no slab would last in this box.
void check_slab(const Spec& spec);

}  // namespace chainswarm
