// Events per second, by the wall clock.
#pragma once

#include "host/run/machine.hpp"

namespace chainswarm {

struct Rates {
  double bare = 0;      // the event loop alone
  double sampling = 0;  // with all measurements, at the case's interval; 0 if it has none
};

// Runs for about `seconds` for each rate. The case must be calibrated. Without a count of
// replicas, it takes enough to fill the engine.
Rates measure_rates(const Spec& spec, double collision_rate, const EngineChoice& choice,
                    double seconds, std::optional<std::uint32_t> replicas = std::nullopt);

}  // namespace chainswarm
