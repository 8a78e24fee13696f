#pragma once

#include "kernels/engine.hpp"

namespace chainswarm {

// The cpu engine for systems in tiles. Each leg is one round.
std::unique_ptr<Engine> make_tiled_engine(const Params& params, const Measures& measures,
                                          Swarm& swarm, const CpuOptions& options);

// Of one configuration.
TermSums terms_of_tiled(const Params& params, const Measures& measures, bool with_bonds,
                        const std::uint32_t* rows, const CpuOptions& options);

}  // namespace chainswarm
