// Changes of the box, plainly (docs/method.md, "Constant pressure").
#pragma once

#include "src/state/chain.hpp"
#include "src/state/params.hpp"

namespace chainswarm::reference {

// Both work on one replica's words.

// Carries out the order in the chain of a copy (src/state/rescaling.hpp).
void rescale(const Params& params, std::uint32_t replica, std::uint32_t* words, ChainRecord& chain);

// One move at constant pressure.
void move_box(const Params& params, std::uint32_t replica, std::uint32_t* words,
              ChainRecord& chain);

}  // namespace chainswarm::reference
