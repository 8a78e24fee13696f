// Short runs that choose what the user left open. They have a fixed number of replicas.
#pragma once

#include "host/run/calibration.hpp"
#include "host/run/head_start.hpp"

namespace chainswarm {

inline constexpr double kPilotEvents = 1e9;

// Gives the case its plan, spending at most about `most_events` on the burn-in and the interval. It
// may lower the number of replicas, and may have run the burn-in of the first ones.
std::optional<HeadStart> run_pilot(CaseState& state, const EngineChoice& choice,
                                   double most_events = kPilotEvents);

}  // namespace chainswarm
