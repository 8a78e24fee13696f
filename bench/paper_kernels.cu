// The event loops of the paper's systems alone, for gpu_report.py to take apart.
#include "kernels/cuda/advance.cuh"
#include "src/models.hpp"

#ifndef CHAINSWARM_TEAM_WIDTH
#define CHAINSWARM_TEAM_WIDTH 8
#endif

namespace chainswarm::gpu {

template <class Shape, class Flow>
constexpr auto kKernel = advance_kernel<Model<Shape, Flow, Hard>, CHAINSWARM_TEAM_WIDTH, false>;

std::array<void (*)(AdvanceJob), 5> paper_kernels() {
  return {kKernel<Disks, Axes>, kKernel<Disks, Translation>, kKernel<Disks, Rotation>,
          kKernel<Dimers, Bisector>, kKernel<Dimers, EcmcMet>};
}

}  // namespace chainswarm::gpu
