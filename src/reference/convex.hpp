// Convex bodies, plainly. A contact is found by small steps and then by halving, with no plane that
// lasts.
#pragma once

#include "src/reference/flow.hpp"

namespace chainswarm::reference {

// When the active body meets the one whose centre is at `to`. Infinity if that is after `most`.
double time_to_meet(const System& system, const Flow& flow, std::uint32_t target, Vector to,
                    double most);

// How far the first can go along a unit vector, from outside the ball round it, until it touches
// the second. Infinity if it never does.
double way_to_touch(const System& system, const Particle& first, const Particle& second, Vector to,
                    Vector direction);

}  // namespace chainswarm::reference
