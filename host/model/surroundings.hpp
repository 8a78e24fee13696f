// A case's walls and fields.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// Of the floor, or of the round wall.
double floor_area(const Spec& spec);

// The least distance between the surfaces of two walls, by way of the dead layer behind them.
double dead_layer(const Spec& spec);

// In kT, for a site at this height, and this far from the centre.
double field_energy(const Spec& spec, double y, double r);

// Sets the box and the container.
void set_box(const Spec& spec, Params& params);

// They may point to the case's table, and must not outlive that.
FieldParams field_params(const Spec& spec, double top_speed);

// Throws an InputError if the particles do not fit, or a field does not suit the walls.
void check_surroundings(const Spec& spec);

}  // namespace chainswarm
