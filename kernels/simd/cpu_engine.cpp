// The cpu engine: deals packs of replicas out to threads.
#include <chrono>

#include "kernels/engine.hpp"
#include "kernels/parallel.hpp"
#include "kernels/simd/at_pressure.hpp"
#include "kernels/simd/pair_counter.hpp"
#include "kernels/simd/recorder.hpp"
#include "kernels/simd/search_choice.hpp"
#include "kernels/simd/tiled_engine.hpp"

namespace chainswarm {
namespace {

constexpr std::size_t kSnapshotBytesPerThread = std::size_t{4} << 20U;

class CpuEngine final : public Engine {
 public:
  CpuEngine(const Params& params, const Measures& measures, Swarm& swarm, const CpuOptions& options)
      : params_(params),
        measures_(measures),
        swarm_(swarm),
        kernels_(simd_kernels(options.path.c_str())),
        threads_(options.threads),
        // With few replicas, thinner packs keep every thread busy.
        pack_size_(
            std::min<std::size_t>(kernels_.lanes, (swarm.range.count + threads_ - 1) / threads_)),
        search_(params_, kernels_, options, pack_size_),
        recorder_(params_, measures_, swarm, kernels_) {}

  void advance(const Legs& legs) override {
    for_each_pack([&](const PackOfReplicas& pack) { run(pack, legs); });
  }

  void step(std::uint32_t steps) override {
    for_each_pack([&](const PackOfReplicas& pack) {
      search_.way().run(kernels_, params_, pack, kEndlessLeg, steps);
    });
  }

  void sample(const Legs& legs, std::uint64_t first_sample) override {
    const std::size_t words = swarm_.words_per_replica();
    const std::uint32_t samples = legs.samples();
    for_each_pack([&](PackOfReplicas pack) {
      const std::size_t slots = std::size_t{samples} * pack.count;
      const auto snapshots = std::make_unique_for_overwrite<std::uint32_t[]>(slots * words);
      std::vector<std::int64_t> virials(slots);
      pack.snapshots = snapshots.get();
      pack.virials = virials.data();
      run(pack, legs);

      std::vector<TermSums> terms(slots);
      const std::size_t with_bonds = std::min<std::size_t>(
          slots, std::size_t{samples} *
                     (std::max(measures_.bond_replicas, pack.first_replica) - pack.first_replica));
      if (with_bonds > 0)
        kernels_.measure(params_, measures_, true, snapshots.get(), with_bonds, terms.data());
      if (with_bonds < slots)
        kernels_.measure(params_, measures_, false, &snapshots[with_bonds * words],
                         slots - with_bonds, &terms[with_bonds]);
      PairCounter counter(params_, measures_, kernels_);
      CentreCounter centre_counter(params_, measures_, kernels_);
      std::vector<std::int64_t> pair_counts;
      for (std::size_t slot = 0; slot < slots; slot += samples) {
        pair_counts.clear();
        for (std::uint32_t sample = 0; sample < samples && measures_.counts() > 0; ++sample) {
          if ((first_sample + sample) % measures_.pair_stride != 0) continue;
          pair_counts.resize(measures_.counts());
          counter.add(&snapshots[(slot + sample) * words], pair_counts,
                      profile_shift(measures_, terms[slot + sample]));
          centre_counter.add(&snapshots[(slot + sample) * words], pair_counts);
        }
        recorder_.record(pack.first_replica - swarm_.range.first + slot / samples, first_sample,
                         {&terms[slot], samples}, &virials[slot], pair_counts);
      }
    });
  }

  [[nodiscard]] std::uint32_t largest_batch() const override {
    const std::size_t bytes = pack_size_ * swarm_.words_per_replica() * sizeof(std::uint32_t);
    return static_cast<std::uint32_t>(
        std::clamp<std::size_t>(kSnapshotBytesPerThread / bytes, 1, kLargestBatch));
  }

  void download() override { swarm_.carry(); }

 private:
  template <class Work>
  void for_each_pack(Work work) {
    const std::size_t replicas = swarm_.range.count;
    const auto begun = std::chrono::steady_clock::now();
    parallel_for((replicas + pack_size_ - 1) / pack_size_, threads_, [&](std::size_t pack) {
      const std::size_t first = pack * pack_size_;
      work(PackOfReplicas{static_cast<std::uint32_t>(swarm_.range.first + first),
                          static_cast<int>(std::min(pack_size_, replicas - first)),
                          swarm_.positions_of(first), &swarm_.chains[first], nullptr, nullptr});
    });
    search_.reconsider(
        std::chrono::duration<double>(std::chrono::steady_clock::now() - begun).count(), swarm_);
  }

  void run(const PackOfReplicas& pack, const Legs& legs) const {
    if (params_.box_moves.is_on())
      return PackAtPressure(kernels_, search_.way(), params_, pack).run(legs);
    search_.way().run(kernels_, params_, pack, legs, ~0U);
  }

  Params params_;
  Measures measures_;
  Swarm& swarm_;
  const SimdKernels& kernels_;
  int threads_;
  std::size_t pack_size_;
  SearchChoice search_;
  Recorder recorder_;
};

}  // namespace

std::vector<TermSums> terms_of_first(const Params& params, const Measures& measures,
                                     const Swarm& swarm, std::uint32_t count, int threads) {
  std::vector<TermSums> terms(count);
  const bool with_bonds = measures.bond_radius > 0;
  if (params.tiling.is_on()) {
    parallel_for_nested(count, threads, [&](std::size_t index, int own_threads) {
      terms[index] = terms_of_tiled(params, measures, with_bonds, swarm.positions_of(index),
                                    {own_threads, ""});
    });
  } else {
    simd_kernels("").measure(params, measures, with_bonds, swarm.positions.data(), count,
                             terms.data());
  }
  return terms;
}

std::unique_ptr<Engine> make_cpu_engine(const Params& params, const Measures& measures,
                                        Swarm& swarm, const CpuOptions& options) {
  swarm.check_layout(params);
  if (params.tiling.is_on()) return make_tiled_engine(params, measures, swarm, options);
  return std::make_unique<CpuEngine>(params, measures, swarm, options);
}

}  // namespace chainswarm
