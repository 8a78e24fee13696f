#include "kernels/cuda/advance.cuh"
#include "kernels/guest/guest_models.hpp"

namespace chainswarm::gpu {

AdvanceKernel guest_kernel(const Params& params, bool cells) {
  AdvanceKernel kernel = nullptr;
  for_each_guest_model([&]<class Model>(Model /*model*/) {
    if (Model::serves(params))
      kernel = cells ? advance_kernel<Model, true> : advance_kernel<Model, false>;
  });
  return kernel;
}

}  // namespace chainswarm::gpu
