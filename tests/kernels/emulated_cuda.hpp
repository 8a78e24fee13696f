// The cuda engine, as the tests on the emulator make it.
#pragma once

#include "kernels/cuda/device_run.cuh"
#include "tests/support.hpp"

namespace chainswarm::test {

using emulator::LaneOrder;

inline EngineMaker cuda(const CudaOptions& options) {
  return [options](const Params& params, const Measures& measures, Swarm& swarm) {
    return make_cuda_engine(params, measures, swarm, options);
  };
}

}  // namespace chainswarm::test
