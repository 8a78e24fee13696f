// The cuda engine: splits the replicas between devices, each driven by a thread of its own.
#include <bit>
#include <cstdlib>
#include <functional>
#include <numeric>

#include "kernels/cards_present.hpp"
#include "kernels/cuda/annealer.cuh"
#include "kernels/cuda/shadowed_run.cuh"
#include "kernels/parallel.hpp"

namespace chainswarm {

[[gnu::weak]] gpu::AdvanceKernel gpu::guest_kernel(const Params& /*params*/, bool /*cells*/) {
  return nullptr;
}

namespace {

using gpu::check;

// Threads that a multiprocessor of any supported card holds, with the event loop's registers.
constexpr std::uint32_t kResidentThreads = 1024;

// One device's replicas. If they do not fit in its free memory, they pass through it in parts.
struct Share {
  int device;
  ReplicaRange range;
  CudaOptions options;
  std::uint32_t parts = 1;
  std::unique_ptr<Engine> resident = nullptr;
};

class CudaEngine final : public Engine {
 public:
  CudaEngine(const Params& params, const Measures& measures, Swarm& swarm,
             const CudaOptions& options)
      : params_(params), measures_(measures), swarm_(swarm) {
    std::vector<int> sizes(options.gpus.size());
    for (std::size_t i = 0; i < sizes.size(); ++i) {
      check(cudaDeviceGetAttribute(&sizes[i], cudaDevAttrMultiProcessorCount, options.gpus[i]),
            "listing the devices");
    }
    const std::uint64_t in_all = std::accumulate(sizes.begin(), sizes.end(), 0);
    std::uint64_t so_far = 0;
    for (std::uint32_t i = 0, first = swarm.range.first; i < sizes.size(); ++i) {
      so_far += sizes[i];
      const auto end =
          static_cast<std::uint32_t>(swarm.range.first + swarm.range.count * so_far / in_all);
      if (end == first) continue;
      Share& share = shares_.emplace_back(Share{options.gpus[i], {first, end - first}, options});
      const std::uint32_t lanes_each =
          std::bit_floor(sizes[i] * kResidentThreads / share.range.count / params.tiling.tiles());
      if (options.team == 0) share.options.team = std::clamp(lanes_each, 4U, gpu::kWarpLanes);
      first = end;
    }
    on_each_device(1, [&](Share& share) { fit(share); });
    on_each_device(shares_.size(), [&](Share& share) {
      if (share.parts == 1) share.resident = uploaded(share, share.range);
    });
  }

  void advance(const Legs& legs) override {
    order(rough_steps(legs), [legs](Engine& run) { run.advance(legs); });
  }

  void sample(const Legs& legs, std::uint64_t first_sample) override {
    order(rough_steps(legs), [legs, first_sample](Engine& run) { run.sample(legs, first_sample); });
  }

  void step(std::uint32_t steps) override {
    order(steps, [steps](Engine& run) { run.step(steps); });
  }

  // One at a time: they all add to the same tallies.
  void download() override {
    pass_parts_through();
    on_each_device(1, [](Share& share) {
      if (share.resident) share.resident->download();
    });
  }

  void download_positions(std::size_t replicas) override {
    pass_parts_through();
    on_each_device(1, [&](Share& share) {
      if (share.resident) share.resident->download_positions(replicas);
    });
  }

  [[nodiscard]] std::uint32_t largest_batch() const override { return batch_; }

 private:
  using Order = std::function<void(Engine&)>;

  // Half of what is free is left for other cases and other jobs. Shorter batches are better than
  // parts, but parts can have batches of any length.
  void fit(Share& share) {
    constexpr std::size_t kSnapshotBytes = std::size_t{2} << 30U;
    std::size_t free = 0;
    std::size_t total = 0;
    check(cudaMemGetInfo(&free, &total), "asking for the free memory");
    const auto parts_for = [&](std::size_t batch) {
      const std::size_t needed =
          share.range.count * gpu::bytes_per_replica(params_, measures_, batch);
      // The event loop numbers its threads in 32 bits.
      const std::size_t threads =
          std::size_t{share.range.count} * params_.tiling.tiles() * share.options.team;
      return static_cast<std::uint32_t>(std::min<std::size_t>(
          share.range.count, 1 + std::max(needed / (free / 2 + 1), threads >> 31U)));
    };
    const std::size_t snapshot =
        share.range.count * swarm_.words_per_replica() * sizeof(std::uint32_t);
    const auto batch = static_cast<std::uint32_t>(
        std::clamp<std::size_t>(std::min(kSnapshotBytes, free / 8) / snapshot, 1, batch_));
    if (parts_for(batch) == 1) batch_ = batch;
    share.parts = parts_for(batch_);
  }

  // A horizon is a few steps long, unless the fluid is thin.
  [[nodiscard]] double rough_steps(const Legs& legs) const {
    const double ticks_of_step = move_of(params_).flows ? params_.chain.horizon_ticks / 4.0 : 1;
    return legs.count * (1 + static_cast<double>(legs.ticks) / ticks_of_step);
  }

  // Replicas that are on a card do it at once. For the others, orders pile up until they are worth
  // the copy: a card takes about a step in the time that a byte goes there and back.
  void order(double steps, const Order& work) {
    constexpr double kStepsPerByte = 4;
    on_each_device(shares_.size(), [&](Share& share) {
      if (share.resident) work(*share.resident);
    });
    if (std::ranges::all_of(shares_, [](const Share& share) { return share.parts == 1; })) return;
    waiting_.push_back(work);
    steps_waiting_ += steps;
    const std::size_t bytes = swarm_.words_per_replica() * sizeof(std::uint32_t) +
                              sizeof(ChainRecord) +
                              measures_.channel_count * sizeof(Recent) * kLevels;
    if (steps_waiting_ > kStepsPerByte * static_cast<double>(bytes)) pass_parts_through();
  }

  void pass_parts_through() {
    if (waiting_.empty()) return;
    on_each_device(shares_.size(), [&](Share& share) {
      for (std::uint32_t part = 0; part < share.parts && !share.resident; ++part) {
        const auto run = uploaded(share, share.range.part(part, share.parts));
        for (const Order& work : waiting_) work(*run);
        const std::scoped_lock lock(tallies_lock_);
        run->download();
      }
    });
    waiting_.clear();
    steps_waiting_ = 0;
  }

  std::unique_ptr<Engine> uploaded(const Share& share, ReplicaRange range) {
    return std::make_unique<gpu::ShadowedRun>(share.device, params_, measures_, swarm_, range,
                                              share.options, batch_);
  }

  template <class Work>
  void on_each_device(std::size_t threads, Work work) {
    parallel_for(shares_.size(), static_cast<int>(threads), [&](std::size_t i) {
      check(cudaSetDevice(shares_[i].device), "selecting a device");
      work(shares_[i]);
    });
  }

  Params params_;
  Measures measures_;
  Swarm& swarm_;
  std::uint32_t batch_ = kLargestBatch;
  std::vector<Share> shares_;
  std::vector<Order> waiting_;  // for the shares that pass through in parts
  double steps_waiting_ = 0;
  std::mutex tallies_lock_;
};

// A pool that keeps nothing goes back to the driver at every wait. What it keeps counts as used.
void keep_some_freed_memory(const Gpu& card) {
  if (!gpu::has_memory_pool()) return;
  cudaMemPool_t pool = nullptr;
  std::uint64_t bytes = card.memory_bytes / 16;
  check(cudaDeviceGetDefaultMemPool(&pool, card.index), "asking for the device's pool");
  check(cudaMemPoolSetAttribute(pool, cudaMemPoolAttrReleaseThreshold, &bytes),
        "setting up the device's pool");
}

// Code for one card also runs on later ones of its major version (CUDA C++ Programming Guide,
// "Binary Compatibility"). cmake/cuda.cmake lists the codes, as "80+90+".
bool has_machine_code(int major, int minor) {
  const std::string codes = "+" CHAINSWARM_MACHINE_CODES;
  for (; minor >= 0; --minor) {
    if (codes.find(std::string("+").append(std::to_string(10 * major + minor)).append("+")) !=
        std::string::npos)
      return true;
  }
  return codes == "+any";
}

// Versions are 1000 major + 10 minor. A driver runs any build of its own major version, or earlier.
std::string why_unusable(cudaError_t status, int driver) {
  const std::string cards = cards_present();
  const std::string these = cards.empty() ? "" : " for " + cards;
  if (status == cudaErrorInsufficientDriver && driver == 0)
    return "there is no NVIDIA driver" + these +
           ". Install it; in a container, pass the card through";
  if (status == cudaErrorInsufficientDriver) {
    return "the NVIDIA driver" + these + " has CUDA " + std::to_string(driver / 1000) + "." +
           std::to_string(driver % 1000 / 10) + ", and this build needs CUDA " +
           std::to_string(CUDART_VERSION / 1000) + ". Update the driver" +
           (driver >= 12000
                ? ", or use the wheel or a build from environment.yml, which need only driver 525"
                : "");
  }
  if (status == cudaErrorNoDevice) {
    return "CUDA sees no device" + these +
           ". Check CUDA_VISIBLE_DEVICES; under Slurm, ask for a card with --gres=gpu:1";
  }
  return "CUDA reports an error" + these + " (" + cudaGetErrorString(status) +
         "). See whether nvidia-smi works; after an update of the driver, restart the machine";
}

}  // namespace

// By default, streams share 8 queues, and a kernel is loaded at its first launch, which may wait
// for the whole card (CUDA C++ Programming Guide, "CUDA Environment Variables" and "Lazy Loading").
void prepare_cuda() {
  setenv("CUDA_DEVICE_MAX_CONNECTIONS", "32", 0);
  setenv("CUDA_MODULE_LOADING", "EAGER", 0);
}

GpuSurvey survey_gpus() {
  GpuSurvey survey;
  int count = 0;
  if (const cudaError_t status = cudaGetDeviceCount(&count); status != cudaSuccess) {
    int driver = 0;  // stays 0 without one
    static_cast<void>(cudaDriverGetVersion(&driver));
    survey.card_is_present =
        (driver > 0 && status != cudaErrorNoDevice) || !cards_present().empty();
    survey.why_none = why_unusable(status, driver);
    return survey;
  }
  survey.card_is_present = count > 0;
  for (int index = 0; index < count; ++index) {
    cudaDeviceProp card{};
    check(cudaGetDeviceProperties(&card, index), "listing the devices");
    survey.gpus.push_back({index, card.name, std::string(card.uuid.bytes, sizeof card.uuid.bytes),
                           10 * card.major + card.minor, card.multiProcessorCount,
                           card.totalGlobalMem, card.multiProcessorCount * kResidentThreads / 8,
                           has_machine_code(card.major, card.minor)});
  }
  return survey;
}

std::string probe_gpu(const Gpu& gpu) {
  // Asking about a kernel loads it, which fails if this build has no code for the card.
  int blocks = 0;
  cudaError_t status = cudaSetDevice(gpu.index);
  if (status == cudaSuccess) {
    status = cudaOccupancyMaxActiveBlocksPerMultiprocessor(
        &blocks, gpu::ShapeKernels<Disks>::pairs(), gpu::kWarpLanes, 0);
  }
  if (status == cudaSuccess) {
    keep_some_freed_memory(gpu);
    return "";
  }
  static_cast<void>(cudaGetLastError());  // clears it
  std::string remedy =
      "configure the build with -DCHAINSWARM_CARDS=" + std::to_string(gpu.compute_capability) +
      ", or update the driver";
  if (gpu.compute_capability < 75) remedy = "the cuda engine needs compute capability 7.5 or later";
  if (status == cudaErrorDevicesUnavailable || status == cudaErrorMemoryAllocation) {
    remedy =
        "another process holds it or its memory, so wait, choose another with --gpus, or run one "
        "rank for each card";
  }
  return "GPU " + std::to_string(gpu.index) + " (" + gpu.name + ") cannot be used (" +
         cudaGetErrorString(status) + "): " + remedy;
}

std::uint32_t resident_chains(const Gpu& gpu, const Params& params, unsigned team) {
  check(cudaSetDevice(gpu.index), "selecting a device");
  // A tile has about half as many frozen particles as free ones.
  const Params chain =
      params.tiling.is_on()
          ? tile_params(params, 3 * params.particles / (2 * params.tiling.tiles()) + 1)
          : params;
  return gpu.multiprocessors *
         gpu::place(chain, team != 0 ? team : gpu::likely_team(chain)).resident_replicas;
}

std::unique_ptr<Engine> make_cuda_engine(const Params& params, const Measures& measures,
                                         Swarm& swarm, const CudaOptions& options) {
  swarm.check_layout(params);
  return std::make_unique<CudaEngine>(params, measures, swarm, options);
}

std::unique_ptr<Annealer> make_cuda_annealer(const Populations& populations, Swarm& swarm,
                                             const CudaOptions& options) {
  return std::make_unique<gpu::CudaAnnealer>(populations, swarm, options);
}

}  // namespace chainswarm
