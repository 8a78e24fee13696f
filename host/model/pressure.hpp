// A case at constant pressure: its limits, and the densities that it is likely to have.
#pragma once

#include "host/model/plan.hpp"

namespace chainswarm {

// Of the scheme's own moves. docs/performance.md has the measurements.
inline constexpr double kSweepsBetweenBoxMoves = 1;

// The case as a pilot has found it to be. At fixed volume, that is the case itself.
Spec at_typical_density(Spec spec, const Tuning& tuning);

// From rough equations of state, and so only for a start.
double guessed_density(const Spec& spec);
// The same for a random start; at fixed volume, the density itself.
double density_as_fluid(const Spec& spec);

// `spec` is at its typical density.
BoxMoveParams box_move_params(const Spec& spec, const Tuning& tuning);

// Throws an InputError if the case has something that a moving box does not allow.
void check_pressure(const Spec& spec);

// Throws an InputError if the limits on the box have refused more than so many moves.
void check_room_of_box(const Spec& spec, const Swarm::AllBoxMoves& moves, double most_refused);
// The most that would shift the mean volume by under half its error.
double harmless_refusals(const Swarm::AllBoxMoves& moves);

}  // namespace chainswarm
