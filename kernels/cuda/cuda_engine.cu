// The cuda engine: splits the replicas between devices, each driven by a thread of its own.
#include <bit>
#include <numeric>

#include "kernels/cuda/device_run.cuh"
#include "kernels/parallel.hpp"

namespace chainswarm {
namespace {

using gpu::check;
using gpu::DeviceRun;

// Threads that a multiprocessor of any supported card holds, with the event loop's registers.
constexpr std::uint32_t kResidentThreads = 1024;

// One device's replicas. If they do not fit in its free memory, they pass through it in parts.
struct Share {
  int device;
  ReplicaRange range;
  CudaOptions options;
  std::uint32_t parts = 1;
  std::unique_ptr<DeviceRun> resident = nullptr;
};

class CudaEngine final : public Engine {
 public:
  CudaEngine(const Params& params, const Measures& measures, Ensemble& ensemble,
             const CudaOptions& options)
      : params_(params), measures_(measures), ensemble_(ensemble) {
    std::vector<int> sizes(options.gpus.size());
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      check(cudaDeviceGetAttribute(&sizes[i], cudaDevAttrMultiProcessorCount, options.gpus[i]),
            "listing the devices");
    }
    const std::uint64_t in_all = std::accumulate(sizes.begin(), sizes.end(), 0);
    std::uint64_t so_far = 0;
    for (std::uint32_t i = 0, first = ensemble.range.first; i < sizes.size(); ++i) {
      so_far += sizes[i];
      const auto end =
          static_cast<std::uint32_t>(ensemble.range.first + ensemble.range.count * so_far / in_all);
      if (end == first) continue;
      Share& share = shares_.emplace_back(Share{options.gpus[i], {first, end - first}, options});
      const std::uint32_t lanes_each =
          std::bit_floor(sizes[i] * kResidentThreads / share.range.count);
      if (options.team == 0) share.options.team = std::clamp(lanes_each, 4U, gpu::kWarpLanes);
      first = end;
    }
    on_each_device(1, [&](Share& share) { fit(share); });
    on_each_device(shares_.size(), [&](Share& share) {
      if (share.parts == 1) share.resident = upload(share, share.range);
    });
  }

  void advance(const Legs& legs) override {
    on_each_part([&](DeviceRun& run) { run.run(legs, kForever, false); });
  }

  void sample(const Legs& legs, std::uint64_t first_sample) override {
    on_each_part([&](DeviceRun& run) { run.sample(legs, first_sample); });
  }

  void step(std::uint32_t steps) override {
    on_each_part([&](DeviceRun& run) { run.run(kEndlessLeg, steps, false); });
  }

  // One at a time: they all add to the same tallies.
  void download() override {
    on_each_device(1, [](Share& share) {
      if (share.resident) share.resident->download();
    });
  }

  void download_positions(std::size_t replicas) override {
    on_each_device(1, [&](Share& share) {
      if (share.resident) share.resident->download_positions(replicas);
    });
  }

  [[nodiscard]] std::uint32_t largest_batch() const override { return batch_; }

 private:
  // Half of what is free is left for other cases and other jobs.
  void fit(Share& share) {
    constexpr std::size_t kSnapshotBytes = std::size_t{512} << 20U;
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "asking for the free memory");
    const std::size_t snapshot =
        share.range.count * ensemble_.words_per_replica() * sizeof(std::uint32_t);
    batch_ = static_cast<std::uint32_t>(
        std::clamp<std::size_t>(std::min(kSnapshotBytes, free / 8) / snapshot, 1, batch_));
    const std::size_t needed =
        share.range.count * gpu::bytes_per_replica(params_, measures_, batch_);
    share.parts = static_cast<std::uint32_t>(
        std::min<std::size_t>(share.range.count, 1 + needed / (free / 2 + 1)));
  }

  std::unique_ptr<DeviceRun> upload(const Share& share, ReplicaRange range) {
    return std::make_unique<DeviceRun>(params_, measures_, ensemble_, range, share.options, batch_);
  }

  template <class Work>
  void on_each_device(std::size_t threads, Work work) {
    parallel_for(shares_.size(), static_cast<int>(threads), [&](std::size_t i) {
      check(cudaSetDevice(shares_[i].device), "selecting a device");
      work(shares_[i]);
    });
  }

  template <class Work>
  void on_each_part(Work work) {
    on_each_device(shares_.size(), [&](Share& share) {
      if (share.resident) return work(*share.resident);
      for (std::uint32_t part = 0; part < share.parts; ++part) {
        const auto run = upload(share, share.range.part(part, share.parts));
        work(*run);
        const std::scoped_lock lock(tallies_lock_);
        run->download();
      }
    });
  }

  Params params_;
  Measures measures_;
  Ensemble& ensemble_;
  std::uint32_t batch_ = kLargestBatch;
  std::vector<Share> shares_;
  std::mutex tallies_lock_;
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
    survey.gpus.push_back({index, card.name, 10 * card.major + card.minor, card.multiProcessorCount,
                           card.totalGlobalMem, card.multiProcessorCount * kResidentThreads / 8});
  }
  return survey;
}

std::string probe_gpu(const Gpu& gpu) {
  // Asking about a kernel loads it, which fails if this build has no code for the card.
  int blocks = 0;
  cudaError_t status = cudaSetDevice(gpu.index);
  if (status == cudaSuccess) {
    status = cudaOccupancyMaxActiveBlocksPerMultiprocessor(
        &blocks, gpu::ShapeKernels<Disks>::pairs(), gpu::kMeasureThreads, 0);
  }
  if (status == cudaSuccess) return "";
  static_cast<void>(cudaGetLastError());  // clears it
  std::string remedy = "configure the build with -DCMAKE_CUDA_ARCHITECTURES=" +
                       std::to_string(gpu.compute_capability) + ", or update the driver";
  if (gpu.compute_capability < 75) remedy = "the cuda engine needs compute capability 7.5 or later";
  if (status == cudaErrorDevicesUnavailable || status == cudaErrorMemoryAllocation) {
    remedy =
        "another process holds it or its memory, so wait, choose another with --gpus, or run one "
        "rank for each card";
  }
  return "GPU " + std::to_string(gpu.index) + " (" + gpu.name + ") cannot be used (" +
         cudaGetErrorString(status) + "): " + remedy;
}

std::unique_ptr<Engine> make_cuda_engine(const Params& params, const Measures& measures,
                                         Ensemble& ensemble, const CudaOptions& options) {
  return std::make_unique<CudaEngine>(params, measures, ensemble, options);
}

}  // namespace chainswarm
