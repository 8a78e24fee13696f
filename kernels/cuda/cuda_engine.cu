// The cuda engine: splits the replicas between devices, each driven by a thread of its own.
#include "kernels/cuda/device_run.cuh"
#include "kernels/parallel.hpp"

namespace chainswarm {
namespace {

using gpu::check;
using gpu::DeviceRun;

class CudaEngine final : public Engine {
 public:
  CudaEngine(const Params& params, const Measures& measures, Ensemble& ensemble,
             const CudaOptions& options)
      : devices_(options.gpus) {
    devices_.resize(std::min<std::size_t>(devices_.size(), ensemble.range.count));
    runs_.resize(devices_.size());
    const auto parts = static_cast<std::uint32_t>(devices_.size());
    on_each_device(parts, [&](std::size_t i) {
      runs_[i] = std::make_unique<DeviceRun>(
          params, measures, ensemble, ensemble.range.part(static_cast<std::uint32_t>(i), parts),
          options);
    });
  }

  void advance(const Legs& legs) override {
    on_each_device(runs_.size(), [&](std::size_t i) { runs_[i]->run(legs, kForever, false); });
  }

  void sample(const Legs& legs, std::uint64_t first_sample) override {
    on_each_device(runs_.size(), [&](std::size_t i) { runs_[i]->sample(legs, first_sample); });
  }

  void step(std::uint32_t steps) override {
    on_each_device(runs_.size(), [&](std::size_t i) { runs_[i]->run(kEndlessLeg, steps, false); });
  }

  // One at a time: they all add to the same tallies.
  void download() override {
    on_each_device(1, [&](std::size_t i) { runs_[i]->download(); });
  }

  [[nodiscard]] std::uint32_t largest_batch() const override {
    std::uint32_t batch = kLargestBatch;
    for (const auto& run : runs_) batch = std::min(batch, run->largest_batch());
    return batch;
  }

 private:
  template <class Work>
  void on_each_device(std::size_t threads, Work work) {
    parallel_for(devices_.size(), static_cast<int>(threads), [&](std::size_t i) {
      check(cudaSetDevice(devices_[i]), "selecting a device");
      work(i);
    });
  }

  std::vector<int> devices_;
  std::vector<std::unique_ptr<DeviceRun>> runs_;
};

}  // namespace

GpuSurvey survey_gpus() {
  GpuSurvey survey;
  int count = 0;
  const cudaError_t status = cudaGetDeviceCount(&count);
  if (status == cudaErrorInsufficientDriver) {
    survey.why_none = "there is no NVIDIA driver, or it is older than this build's CUDA runtime";
    return survey;
  }
  if (status != cudaSuccess) {
    survey.why_none = std::string("CUDA reports: ") + cudaGetErrorString(status);
    return survey;
  }
  for (int index = 0; index < count; ++index) {
    cudaDeviceProp card{};
    check(cudaGetDeviceProperties(&card, index), "listing the devices");
    const int capability = 10 * card.major + card.minor;
    // Asking about a kernel loads it, which fails if this build has no code for the card.
    int blocks = 0;
    cudaError_t usable = cudaSetDevice(index);
    if (usable == cudaSuccess) {
      usable = cudaOccupancyMaxActiveBlocksPerMultiprocessor(
          &blocks, gpu::advance_kernel<Model<Dimers, Bisector, Hard>, gpu::kTeamWidth, false>,
          gpu::kLargestBlock,
          gpu::ScanWorld<2, gpu::kTeamWidth>::sites_reserved(64) * sizeof(Point<float, 2>) *
              gpu::kLargestBlock / gpu::kTeamWidth);
    }
    if (usable != cudaSuccess) {
      static_cast<void>(cudaGetLastError());  // clears it
      survey.why_none = std::string(card.name) + " cannot be used (" + cudaGetErrorString(usable) +
                        "); if this build is for another card, configure it with "
                        "-DCMAKE_CUDA_ARCHITECTURES=" +
                        std::to_string(capability);
      continue;
    }
    survey.gpus.push_back(
        {index, card.name, capability, card.multiProcessorCount, card.totalGlobalMem,
         blocks * card.multiProcessorCount * (gpu::kLargestBlock / gpu::kTeamWidth)});
  }
  return survey;
}

std::unique_ptr<Engine> make_cuda_engine(const Params& params, const Measures& measures,
                                         Ensemble& ensemble, const CudaOptions& options) {
  return std::make_unique<CudaEngine>(params, measures, ensemble, options);
}

}  // namespace chainswarm
