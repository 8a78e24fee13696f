// The event loops of the paper's systems alone, for gpu_report.py to take apart.
#include "kernels/cuda/advance.cuh"
#include "src/models.hpp"

namespace chainswarm::gpu {

template <class Shape, class Flow>
constexpr auto kKernel = advance_kernel<Model<Shape, Flow, Hard>, false>;

std::array<void (*)(AdvanceJob), 6> paper_kernels() {
  return {kKernel<Disks, Axes>,      kKernel<Disks, Translation>, kKernel<Disks, Rotation>,
          kKernel<Dimers, Bisector>, kKernel<Dimers, EcmcMet>,    kKernel<Dimers, Rigid>};
}

}  // namespace chainswarm::gpu
