// What --dry-run finds out about a case.
#pragma once

#include "host/run/budget.hpp"

namespace chainswarm {

struct Forecast {
  CaseState planned;
  EngineId engine;
  std::uint32_t replicas;  // of the shard
  double sweeps;
  double seconds;
  Footprint footprint;
  bool is_lower_bound;
  std::string hopeless;  // why it looks so, and the remedy
};

// It takes a short pilot, the beginning of a run with few replicas, and a timing.
Forecast forecast(CaseState state, const EngineChoice& choice);

// Of a run of these cases, some of which may share a card.
double peak_memory(std::vector<Forecast> cases);

}  // namespace chainswarm
