// Chooses the stages of an annealing. One small population goes ahead, with random numbers of its
// own, and takes steps that are all about equally hard.
#pragma once

#include "host/model/plan.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

Plan plan_annealing(const Spec& spec, const EngineChoice& cores);

}  // namespace chainswarm
