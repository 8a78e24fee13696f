// The curves of src/curves/ once more, plainly. The reference needs no inverses: it bisects.
#pragma once

#include "src/state/params.hpp"

namespace chainswarm::reference {

// In kT, for a pair of this diameter and of unit strength. It never rises with the distance.
double curve_energy(const CurveParams& curve, double distance, double diameter);

double table_at(const Polyline& table, double x);

}  // namespace chainswarm::reference
