// A card's replicas, of which the cores advance a few as well. Both must get the same bits.
//
// For each order, the shadow copies one pack of replicas from the card, and runs it on a thread of
// its own meanwhile. One core's pack outruns the chains of a full card, which therefore seldom
// waits. Where it does wait, the shadow sits out orders until that time is a small share again.
#pragma once

#include <chrono>
#include <future>

#include "kernels/cuda/device_run.cuh"

namespace chainswarm::gpu {

// Its methods must be called with its device current.
class ShadowedRun final : public Engine {
 public:
  ShadowedRun(int device, const Params& params, const Measures& measures, Swarm& swarm,
              ReplicaRange range, const CudaOptions& options, std::uint32_t batch)
      : card_(params, measures, swarm, range, options, batch),
        device_(device),
        params_(params),
        measures_(measures),
        range_(range),
        shadowing_(options.shadowing) {
    measures_.pair_stride = ~0U;  // g(r) is a sum over replicas, which a few of them cannot check
  }

  void advance(const Legs& legs) override {
    order(legs, [&](Engine& engine) { engine.advance(legs); });
  }
  void step(std::uint32_t steps) override {
    order(rounds_for_steps(params_, steps), [&](Engine& engine) { engine.step(steps); });
  }
  void sample(const Legs& legs, std::uint64_t first_sample) override {
    order(legs, [&](Engine& engine) { sample_in_batches(engine, legs, first_sample); });
  }

  [[nodiscard]] std::uint32_t largest_batch() const override { return card_.largest_batch(); }
  void download() override { card_.download(); }
  void download_positions(std::size_t replicas) override { card_.download_positions(replicas); }

 private:
  using Clock = std::chrono::steady_clock;

  template <class Work>
  void order(const Legs& rounds, Work work) {
    if (!is_due(rounds)) return work(card_);
    const Clock::time_point began = Clock::now();
    const Swarm before = card_.copy_of(next_pack());
    auto cores = std::async(std::launch::async, [&] { return replay(before, work); });
    const Clock::duration copying = Clock::now() - began;
    work(card_);
    const Swarm after = card_.copy_of(before.range);
    const Clock::time_point card_was_done = Clock::now();
    shadowing_.compare(device_, before, after, cores.get());
    card_waited_ += 2 * copying + (Clock::now() - card_was_done);
  }

  // A single system in tiles can fill a card, so the cores can afford no more than a round of it.
  [[nodiscard]] bool is_due(const Legs& rounds) const {
    constexpr int kTimeOverWaiting = 100;
    constexpr std::chrono::milliseconds kNoWait{1};
    return shadowing_.compare && (!params_.tiling.is_on() || rounds.count == 1) &&
           card_waited_ <= kNoWait + (Clock::now() - born_) / kTimeOverWaiting;
  }

  // The first replicas, then the last, and then others, which the golden ratio spreads evenly.
  ReplicaRange next_pack() {
    const std::uint32_t count = replicas_of_pack(params_, range_.count);
    const std::uint32_t turn = packs_++;
    const double place = turn < 2 ? turn : std::fmod(turn * 0.6180339887, 1.0);
    return {range_.first + static_cast<std::uint32_t>(place * (range_.count - count)), count};
  }

  template <class Work>
  [[nodiscard]] Swarm replay(const Swarm& before, Work work) const {
    Swarm twin(params_, measures_, before.range, 0);
    twin.positions = before.positions;
    twin.chains = before.chains;
    twin.recent = before.recent;
    twin.sums = before.sums;
    const int threads = params_.tiling.is_on() ? shadowing_.threads : 1;
    work(*make_cpu_engine(params_, measures_, twin, {threads, ""}));
    return twin;
  }

  DeviceRun card_;
  int device_;
  Params params_;
  Measures measures_;
  ReplicaRange range_;
  Shadowing shadowing_;
  std::uint32_t packs_ = 0;  // shadowed so far
  Clock::time_point born_ = Clock::now();
  Clock::duration card_waited_{};
};

}  // namespace chainswarm::gpu
