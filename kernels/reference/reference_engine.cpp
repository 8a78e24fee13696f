// The reference sampler behind the Engine interface. Its state passes through the shared
// fixed-point form at the end of every leg, so a restart changes nothing.
#include "kernels/engine.hpp"
#include "kernels/parallel.hpp"
#include "kernels/simd/recorder.hpp"
#include "src/reference/measure.hpp"
#include "src/reference/sampler.hpp"
#include "src/state/conditions.hpp"

namespace chainswarm {
namespace {

class ReferenceEngine final : public Engine {
 public:
  ReferenceEngine(const Params& params, const Measures& measures, Swarm& swarm, int threads)
      : params_(params),
        measures_(measures),
        swarm_(swarm),
        threads_(threads),
        recorder_(params_, measures_, swarm, portable::kKernels) {}

  void advance(const Legs& legs) override {
    parallel_for(swarm_.range.count, threads_, [&](std::size_t index) {
      for (std::uint32_t leg = 0; leg < legs.count; ++leg)
        run(with_conditions(params_, swarm_.positions_of(index)), index, legs.ticks, kForever);
    });
  }

  void step(std::uint32_t steps) override {
    parallel_for(swarm_.range.count, threads_, [&](std::size_t index) {
      run(with_conditions(params_, swarm_.positions_of(index)), index, kEndlessLeg.ticks, steps);
    });
  }

  void sample(const Legs& legs, std::uint64_t first_sample) override {
    parallel_for(swarm_.range.count, threads_, [&](std::size_t index) {
      std::vector<TermSums> terms;
      std::vector<std::int64_t> virials;
      std::vector<std::int64_t> pair_counts(measures_.counts());
      for (std::uint32_t leg = 0; leg < legs.count; ++leg) {
        const Params own = with_conditions(params_, swarm_.positions_of(index));
        const reference::System system = run(own, index, legs.ticks, kForever);
        if (!legs.ends_in_sample(legs.count - leg)) continue;
        terms.push_back(reference::measure(system, measures_,
                                           swarm_.range.first + index < measures_.bond_replicas));
        virials.push_back(static_cast<std::int64_t>(value_of(swarm_.chains[index].virial)));
        if ((first_sample + legs.sample_of(legs.count - leg)) % measures_.pair_stride == 0) {
          reference::count_pairs(system, measures_, pair_counts);
        }
      }
      recorder_.record(index, first_sample, terms, virials.data(), pair_counts);
    });
  }

  [[nodiscard]] std::uint32_t largest_batch() const override { return kLargestBatch; }
  void download() override { swarm_.carry(); }

 private:
  // The result refers to `own`.
  reference::System run(const Params& own, std::size_t index, std::uint64_t ticks,
                        std::uint64_t most_steps) {
    reference::System system(own, swarm_.positions_of(index));
    reference::Sampler sampler(system, swarm_.chains[index],
                               static_cast<std::uint32_t>(swarm_.range.first + index));
    sampler.run(ticks, most_steps);
    system.store(swarm_.positions_of(index));
    swarm_.chains[index] = sampler.record();
    return system;
  }

  Params params_;
  Measures measures_;
  Swarm& swarm_;
  int threads_;
  Recorder recorder_;
};

}  // namespace

bool reference_has(MoveId move) {
  return move == kMetropolisId || reference::maker_of(move) != nullptr;
}

std::unique_ptr<Engine> make_reference_engine(const Params& params, const Measures& measures,
                                              Swarm& swarm, int threads) {
  return std::make_unique<ReferenceEngine>(params, measures, swarm, threads);
}

}  // namespace chainswarm
