#pragma once

#include "kernels/engine.hpp"

namespace chainswarm {

// The cpu engine for systems in tiles. Each leg is one round.
std::unique_ptr<Engine> make_tiled_engine(const Params& params, const Measures& measures,
                                          Ensemble& ensemble, const CpuOptions& options);

}  // namespace chainswarm
