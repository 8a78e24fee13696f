// Takes the cuda engine's place in a build without the toolkit.
#include <stdexcept>

#include "kernels/annealing.hpp"
#include "kernels/cards_present.hpp"

namespace chainswarm {

void prepare_cuda() {}

GpuSurvey survey_gpus() {
  const std::string cards = cards_present();
  return {{},
          "this program was built without CUDA" +
              (cards.empty() ? "" : ", so it cannot use " + cards) +
              "; rebuild it with nvcc on the PATH",
          !cards.empty()};
}

std::string probe_gpu(const Gpu& /*gpu*/) { return survey_gpus().why_none; }

std::uint32_t resident_chains(const Gpu& /*gpu*/, const Params& /*params*/, unsigned /*team*/) {
  throw std::runtime_error(survey_gpus().why_none);
}

std::unique_ptr<Engine> make_cuda_engine(const Params& /*params*/, const Measures& /*measures*/,
                                         Swarm& /*swarm*/, const CudaOptions& /*options*/) {
  throw std::runtime_error(survey_gpus().why_none);
}

std::unique_ptr<Annealer> make_cuda_annealer(const Populations& /*populations*/, Swarm& /*swarm*/,
                                             const CudaOptions& /*options*/) {
  throw std::runtime_error(survey_gpus().why_none);
}

}  // namespace chainswarm
