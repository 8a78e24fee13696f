// Short runs that choose what the user left open. They use their own random key
// and a fixed number of replicas, so every machine chooses alike.
#pragma once

#include "host/model/case_state.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

inline constexpr double kPilotEvents = 1e9;

// So few chains would leave a card nearly empty, and each is far slower there. So pilots use the
// cores, unless the system is large.
EngineChoice pilot_engine(const Spec& spec, const EngineChoice& choice);

// Tunes the Metropolis steps, and measures the collision rate.
Tuning calibrate(const Spec& spec, const EngineChoice& choice);

// Also chooses burn_in and interval, spending at most about `most_events` on them.
Plan make_plan(const Spec& spec, const EngineChoice& choice, double most_events = kPilotEvents);

}  // namespace chainswarm
