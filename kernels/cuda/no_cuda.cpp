// Takes the cuda engine's place in a build without the toolkit.
#include <stdexcept>

#include "kernels/engine.hpp"

namespace chainswarm {

GpuSurvey survey_gpus() {
  return {{}, "this program was built without CUDA; rebuild it with nvcc on the PATH"};
}

std::string probe_gpu(const Gpu& /*gpu*/) { return survey_gpus().why_none; }

std::unique_ptr<Engine> make_cuda_engine(const Params& /*params*/, const Measures& /*measures*/,
                                         Ensemble& /*ensemble*/, const CudaOptions& /*options*/) {
  throw std::runtime_error(survey_gpus().why_none);
}

}  // namespace chainswarm
