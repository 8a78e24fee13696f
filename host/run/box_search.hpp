// The part of a pilot that finds where a case at constant pressure goes: its typical density, and
// the step of its box.
#pragma once

#include "host/model/plan.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

// Takes the replicas there. Throws an InputError if that is beyond the limits of the box.
Tuning find_typical_box(const Spec& spec, Swarm& swarm, const EngineChoice& choice);

// Brings Metropolis' steps, if the scheme has them and the user gave none, nearer to 30%
// acceptance.
void adjust_metropolis_steps(const Spec& spec, const Swarm& swarm, Tuning& tuning);

}  // namespace chainswarm
