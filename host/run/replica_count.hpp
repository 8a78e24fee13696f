// Every replica needs a burn-in, so a modest precision is reached soonest with few of them.
#pragma once

#include "host/model/case_state.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

// The case's own number, or fewer if that was left open, and they will end clearly sooner.
std::uint32_t replicas_worth_burning(const CaseState& state, const Plan& plan,
                                     const EngineChoice& choice);

}  // namespace chainswarm
