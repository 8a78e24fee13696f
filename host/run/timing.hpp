// Events per second.
#pragma once

#include "host/model/case_state.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

struct Rates {
  std::string hardware;
  double bare = 0;        // the event loop alone
  double sampling = 0;    // with all measurements, at the plan's interval; 0 if it has none
  double bare_error = 0;  // from the scatter of its repeats
  double sampling_error = 0;
  // The first two for a second of processor time, which other tenants of a machine cannot dilute.
  double bare_on_core = 0;
  double sampling_on_core = 0;
};

// Runs for about `seconds` for each rate. Without a count of replicas, it fills the engine.
Rates measure_rates(const Spec& spec, const Plan& plan, EngineChoice choice, double seconds,
                    std::optional<std::uint32_t> replicas = std::nullopt);

// Times each team on these replicas for a moment.
unsigned fastest_team(const Params& params, const Swarm& swarm, EngineChoice choice);

}  // namespace chainswarm
