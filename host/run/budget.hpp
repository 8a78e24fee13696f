// What a run will need, before it starts.
#pragma once

#include "host/model/case_state.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

// In bytes. Until the pilot has chosen the length, the series are left out.
struct Footprint {
  double memory = 0;
  double device = 0;  // on all GPUs, if it is not run in parts
  double disk = 0;
};

Footprint footprint_of(const CaseState& state, const EngineChoice& choice);

// A remark on a target_error that was probably meant for a mean, or nothing.
std::string doubt_about_target(const Spec& spec);

// Refuses a case that cannot fit in memory, or whose replicas cannot be shared out.
void check_fits(const CaseState& state, const EngineChoice& choice);

}  // namespace chainswarm
