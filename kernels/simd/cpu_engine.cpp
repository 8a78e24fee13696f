// The cpu engine: picks the instruction set, and deals packs of replicas out to threads.
#include <stdexcept>
#include <string_view>

#include "kernels/engine.hpp"
#include "kernels/parallel.hpp"
#include "kernels/recorder.hpp"

namespace chainswarm {
namespace {

// Measured: comparing top bytes beats cells up to about this many sites.
constexpr std::uint32_t kMostSitesForScan = 512;
constexpr std::size_t kSnapshotBytesPerThread = std::size_t{4} << 20U;

std::vector<const SimdKernels*> usable_kernels() {
  std::vector<const SimdKernels*> usable;
#ifdef CHAINSWARM_X86_PATHS
  if (__builtin_cpu_supports("x86-64-v4") != 0) usable.push_back(&avx512::kKernels);
  if (__builtin_cpu_supports("x86-64-v3") != 0) usable.push_back(&avx2::kKernels);
#endif
  usable.push_back(&portable::kKernels);
  return usable;
}

class CpuEngine final : public Engine {
 public:
  CpuEngine(const Params& params, const Measures& measures, Ensemble& ensemble,
            const CpuOptions& options)
      : params_(params),
        measures_(measures),
        ensemble_(ensemble),
        kernels_(simd_kernels(options.path.c_str())),
        threads_(options.threads),
        grid_(grid_for(params)),
        use_cells_(options.search == Search::kAuto ? params.sites > kMostSitesForScan
                                                   : options.search != Search::kScan),
        // With few replicas, thinner packs keep every thread busy.
        pack_size_(std::min<std::size_t>(kernels_.lanes,
                                         (ensemble.range.count + threads_ - 1) / threads_)),
        recorder_(params_, measures_, ensemble, kernels_) {}

  void advance(const Legs& legs) override {
    for_each_pack([&](const PackOfReplicas& pack) { run(pack, legs, ~0U); });
  }

  void step(std::uint32_t steps) override {
    for_each_pack([&](const PackOfReplicas& pack) { run(pack, kEndlessLeg, steps); });
  }

  void sample(const Legs& legs, std::uint64_t first_sample) override {
    const std::size_t words = ensemble_.words_per_replica();
    for_each_pack([&](PackOfReplicas pack) {
      const std::size_t slots = std::size_t{legs.count} * pack.count;
      const auto snapshots = std::make_unique_for_overwrite<std::uint32_t[]>(slots * words);
      std::vector<std::int64_t> virials(slots);
      pack.snapshots = snapshots.get();
      pack.virials = virials.data();
      run(pack, legs, ~0U);

      std::vector<TermSums> terms(slots);
      kernels_.measure(params_, measures_, snapshots.get(), slots, terms.data());
      std::vector<std::int64_t> pair_counts;
      for (std::size_t slot = 0; slot < slots; slot += legs.count) {
        pair_counts.clear();
        for (std::uint32_t leg = 0; leg < legs.count; ++leg) {
          if ((first_sample + leg) % measures_.pair_stride != 0) continue;
          pair_counts.resize(measures_.pair_bins);
          kernels_.count_pairs(params_, &snapshots[(slot + leg) * words], measures_.pair_bins,
                               pair_counts.data());
        }
        recorder_.record(pack.first_replica - ensemble_.range.first + slot / legs.count,
                         first_sample, {&terms[slot], legs.count}, &virials[slot], pair_counts);
      }
    });
  }

  [[nodiscard]] std::uint32_t largest_batch() const override {
    const std::size_t bytes = pack_size_ * ensemble_.words_per_replica() * sizeof(std::uint32_t);
    return static_cast<std::uint32_t>(
        std::clamp<std::size_t>(kSnapshotBytesPerThread / bytes, 1, kLargestBatch));
  }

  void download() override { ensemble_.carry(); }

 private:
  template <class Work>
  void for_each_pack(Work work) {
    const std::size_t replicas = ensemble_.range.count;
    parallel_for((replicas + pack_size_ - 1) / pack_size_, threads_, [&](std::size_t pack) {
      const std::size_t first = pack * pack_size_;
      work(PackOfReplicas{static_cast<std::uint32_t>(ensemble_.range.first + first),
                          static_cast<int>(std::min(pack_size_, replicas - first)),
                          ensemble_.positions_of(first), &ensemble_.chains[first], nullptr,
                          nullptr});
    });
  }

  void run(const PackOfReplicas& pack, const Legs& legs, std::uint32_t most_steps) const {
    kernels_.advance(params_, use_cells_ ? &grid_ : nullptr, pack, legs, most_steps);
  }

  Params params_;
  Measures measures_;
  Ensemble& ensemble_;
  const SimdKernels& kernels_;
  int threads_;
  Grid grid_;
  bool use_cells_;
  std::size_t pack_size_;
  Recorder recorder_;
};

}  // namespace

const SimdKernels& simd_kernels(const char* path) {
  for (const SimdKernels* kernels : usable_kernels()) {
    if (*path == '\0' || std::string_view(path) == kernels->name) return *kernels;
  }
  throw std::invalid_argument(std::string("this processor cannot run the path ") + path);
}

std::vector<CpuPath> cpu_paths() {
  std::vector<CpuPath> paths;
  for (const SimdKernels* kernels : usable_kernels()) {
    paths.push_back({kernels->name, kernels->lanes});
  }
  return paths;
}

std::unique_ptr<Engine> make_cpu_engine(const Params& params, const Measures& measures,
                                        Ensemble& ensemble, const CpuOptions& options) {
  return std::make_unique<CpuEngine>(params, measures, ensemble, options);
}

}  // namespace chainswarm
