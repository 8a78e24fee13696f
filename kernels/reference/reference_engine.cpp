// The reference sampler behind the Engine interface. Its state passes through the shared
// fixed-point form at the end of every leg, so a restart changes nothing.
#include "kernels/box_clock.hpp"
#include "kernels/engine.hpp"
#include "kernels/parallel.hpp"
#include "kernels/simd/recorder.hpp"
#include "src/reference/measure.hpp"
#include "src/reference/rescale.hpp"
#include "src/reference/sampler.hpp"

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
      if (params_.move == kRescaleId)
        return reference::rescale(params_, replica(index), swarm_.positions_of(index),
                                  swarm_.chains[index]);
      run_legs(index, legs, [](std::uint32_t /*sample*/) {});
    });
  }

  void step(std::uint32_t steps) override {
    parallel_for(swarm_.range.count, threads_,
                 [&](std::size_t index) { run(index, kEndlessLeg.ticks, steps); });
  }

  void sample(const Legs& legs, std::uint64_t first_sample) override {
    parallel_for(swarm_.range.count, threads_, [&](std::size_t index) {
      std::vector<TermSums> terms;
      std::vector<std::int64_t> virials;
      std::vector<std::int64_t> pair_counts(measures_.counts());
      run_legs(index, legs, [&](std::uint32_t sample) {
        const reference::System system(params_, swarm_.positions_of(index));
        terms.push_back(
            reference::measure(system, measures_, replica(index) < measures_.bond_replicas));
        reference::add_axis_virials(params_, swarm_.positions_of(index), terms.back());
        virials.push_back(static_cast<std::int64_t>(value_of(swarm_.chains[index].virial)));
        if ((first_sample + sample) % measures_.pair_stride == 0)
          reference::count_pairs(system, measures_, pair_counts);
      });
      recorder_.record(index, first_sample, terms, virials.data(), pair_counts);
    });
  }

  [[nodiscard]] std::uint32_t largest_batch() const override { return kLargestBatch; }
  void download() override { swarm_.carry(); }

 private:
  [[nodiscard]] std::uint32_t replica(std::size_t index) const {
    return static_cast<std::uint32_t>(swarm_.range.first + index);
  }

  template <class Sample>
  void run_legs(std::size_t index, const Legs& legs, Sample sample) {
    ChainRecord& chain = swarm_.chains[index];
    if (params_.box_moves.is_on()) {
      return run_between_box_moves(
          params_, legs, chain.box.until_move_ticks,
          [&](const Legs& piece) { run(index, piece.ticks, kForever); },
          [&] { reference::move_box(params_, replica(index), swarm_.positions_of(index), chain); },
          sample);
    }
    for (std::uint32_t legs_left = legs.count; legs_left > 0; --legs_left) {
      run(index, legs.ticks, kForever);
      if (legs.ends_in_sample(legs_left)) sample(legs.sample_of(legs_left));
    }
  }

  void run(std::size_t index, std::uint64_t ticks, std::uint64_t most_steps) {
    reference::System system(params_, swarm_.positions_of(index));
    reference::Sampler sampler(system, swarm_.chains[index], replica(index));
    sampler.run(ticks, most_steps);
    system.store(swarm_.positions_of(index));
    sampler.add_axis_virials(swarm_.positions_of(index));
    swarm_.chains[index] = sampler.record();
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
  swarm.check_layout(params);
  return std::make_unique<ReferenceEngine>(params, measures, swarm, threads);
}

}  // namespace chainswarm
