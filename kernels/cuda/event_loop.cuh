// The memory of some small replicas on one device, and the launches that advance them.
#pragma once

#include <algorithm>
#include <chrono>
#include <functional>

#include "kernels/card_gate.hpp"
#include "kernels/cuda/placement.cuh"

namespace chainswarm::gpu {

// A launch that only stragglers kept going says nothing of how long a full one would take.
inline std::uint32_t paced(std::uint32_t steps, double seconds, double share_unfinished) {
  constexpr double kLaunchSeconds = 0.05;
  const double factor = std::min(kLaunchSeconds / seconds, share_unfinished > 0.9 ? 4.0 : 1.0);
  return static_cast<std::uint32_t>(std::clamp(steps * factor, 16.0, 1e6));
}

// What the parts of a run on one device share.
struct Launching {
  CudaOptions options;
  Queue queue{};
  std::function<void()> meanwhile = [] {};  // for the host to do while the event loop runs
};

class EventLoop {
 public:
  EventLoop(const Params& params, ReplicaRange range, const Launching& launching)
      : params_(params),
        range_(range),
        launching_(launching),
        placement_(place(params, launching.options.team, launching.options.search)),
        blocks_((range.count + placement_.replicas_per_block - 1) / placement_.replicas_per_block),
        positions_(padded_replicas() * params.rows.all * params.dimensions, stream()),
        chains_(padded_replicas(), stream()),
        cells_(replicas_with_cells() * cell_words_of(params), stream()),
        next_spilled_(replicas_with_cells() * params.sites, stream()),
        unfinished_(1, stream()),
        host_unfinished_(sizeof(std::uint32_t)) {}

  [[nodiscard]] const Params& params() const { return params_; }
  [[nodiscard]] std::uint32_t* positions() const { return positions_.data(); }
  [[nodiscard]] ChainRecord* chains() const { return chains_.data(); }
  // After anything but this loop has moved the sites.
  void forget_cells() { launched_ = false; }

  // Launches until the legs are done or `steps` are taken. No launch is long, because a
  // workstation's display watchdog would end it. Tiles are new each time, with their legs begun.
  void run(const Legs& legs, std::uint64_t steps, std::uint32_t* snapshots = nullptr,
           std::int64_t* virials = nullptr) {
    const CudaOptions& options = launching_.options;
    const bool are_tiles = params_.rows.tile != 0;
    AdvanceJob job{.params = params_,
                   .grid = slotted_grid_for(params_),
                   .legs = legs,
                   .samples = legs.samples(),
                   .begins = !are_tiles,
                   .cells_hold = launched_ && !are_tiles,
                   .team = options.team,
                   .most_steps = 0,
                   .first_replica = range_.first,
                   .replicas = range_.count,
                   .shared_words_per_replica = placement_.shared_words_per_replica,
                   .positions = positions_.data(),
                   .cells = cells_.data(),
                   .next_spilled = next_spilled_.data(),
                   .chains = chains_.data(),
                   .snapshots = snapshots,
                   .virials = virials,
                   .unfinished = unfinished_.data()};
    const LaunchShape shape{blocks_, placement_.replicas_per_block * options.team,
                            sizeof(std::uint32_t) * placement_.replicas_per_block *
                                placement_.shared_words_per_replica};
    auto* const unfinished = host_unfinished_.as<std::uint32_t>();
    do {
      std::shared_lock<std::shared_mutex> turn;
      if (!options.holds_the_cards) turn = CardGate::share();
      const std::uint32_t allowance =
          options.steps_per_launch > 0 ? options.steps_per_launch : steps_per_launch_;
      job.most_steps = static_cast<std::uint32_t>(std::min<std::uint64_t>(allowance, steps));
      steps -= job.most_steps;
      const auto start = std::chrono::steady_clock::now();
      unfinished_.clear(stream());
      launch(placement_.kernel, shape, stream(), job);
      check(cudaMemcpyAsync(unfinished, unfinished_.data(), sizeof(std::uint32_t),
                            cudaMemcpyDeviceToHost, stream()),
            "reading the launch's outcome");
      launching_.meanwhile();
      launching_.queue.wait();
      if (job.most_steps == allowance) {
        // Among tiles, many can be empty from the start.
        steps_per_launch_ =
            paced(steps_per_launch_,
                  std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count(),
                  are_tiles && !job.cells_hold && *unfinished > 0
                      ? 1
                      : *unfinished / static_cast<double>(range_.count));
      }
      job.cells_hold = launched_ = true;
      job.begins = false;
    } while (*unfinished != 0 && steps > 0);
  }

 private:
  [[nodiscard]] cudaStream_t stream() const { return launching_.queue.stream(); }

  [[nodiscard]] std::size_t padded_replicas() const {
    return blocks_ * placement_.replicas_per_block;
  }

  [[nodiscard]] std::size_t replicas_with_cells() const {
    return placement_.has_cells() ? padded_replicas() : 0;
  }

  Params params_;
  ReplicaRange range_;
  const Launching& launching_;
  Placement placement_;
  std::size_t blocks_;
  bool launched_ = false;
  std::uint32_t steps_per_launch_ = 64;

  Buffer<std::uint32_t> positions_;
  Buffer<ChainRecord> chains_;
  Buffer<std::uint32_t> cells_;
  Buffer<std::uint16_t> next_spilled_;
  Buffer<std::uint32_t> unfinished_;
  Pinned host_unfinished_;
};

}  // namespace chainswarm::gpu
