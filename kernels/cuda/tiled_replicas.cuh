// Replicas that are cut into tiles, which the event loop advances in their place. Each leg is one
// round, and all of it happens on the device.
#pragma once

#include "kernels/cuda/passes.hpp"
#include "kernels/cuda/replicas.cuh"
#include "kernels/cuda/tile_kernels.cuh"

namespace chainswarm::gpu {

template <int Dim>
class TiledReplicas final : public Replicas {
 public:
  TiledReplicas(const Params& params, const Measures& measures, ReplicaRange range,
                const Launching& launching)
      : params_(params),
        range_(range),
        tiles_(range.count * params.tiling.tiles()),
        grid_(grid_for(params, 2)),
        launching_(launching),
        stream_(launching.queue.stream()),
        positions_(std::size_t{range.count} * params.rows.all * Dim, stream_),
        chains_(range.count, stream_),
        counts_(tiles_, stream_),
        needed_(1, stream_),
        host_needed_(sizeof(std::uint32_t)),
        links_(link_kernel<Dim>, kTiledBlock, 0, kTiledBlock * 16),
        terms_(with_shape(params,
                          []<class Shape>(std::type_identity<Shape>) {
                            return ShapeKernels<Shape>::observe_tiled();
                          }),
               kTiledBlock, 0, kTiledBlock * cost_of_search(params, params.pairs.range)),
        pairs_(tiled_pair_kernel<Dim>, kTiledBlock, measures.counts(),
               kTiledBlock * cost_of_search(params, measures.pair_bins / kPairBinsPerLength)) {}

  [[nodiscard]] std::uint32_t* positions() const override { return positions_.data(); }
  [[nodiscard]] ChainRecord* chains() const override { return chains_.data(); }

  void advance(const Legs& legs) override {
    for (std::uint32_t leg = 0; leg < legs.count; ++leg) run_round(legs.ticks);
  }
  void step(std::uint32_t steps) override { advance(rounds_for_steps(params_, steps)); }

  void sample(const Legs& legs, const MeasureJob& job) override {
    if (next_in_cell_.size() == 0) {
      first_in_cell_ = {std::size_t{range_.count} * grid_.size(), stream_};
      next_in_cell_ = {std::size_t{range_.count} * params_.sites, stream_};
    }
    TiledSampleJob one{job,
                       grid_,
                       0,
                       blocks_for(params_.sites),
                       0,
                       chains_.data(),
                       first_in_cell_.data(),
                       next_in_cell_.data()};
    one.batch.snapshots = positions_.data();
    for (std::uint32_t legs_left = legs.count; legs_left > 0; --legs_left) {
      run_round(legs.ticks);
      one.sample = legs.sample_of(legs_left);
      if (legs.ends_in_sample(legs_left)) observe(one);
    }
  }

 private:
  static std::uint32_t blocks_for(std::uint32_t threads) { return (threads - 1) / kTiledBlock + 1; }

  void run_round(std::uint64_t ticks) {
    while (!lists_fit()) make_room(*host_needed_.as<std::uint32_t>());
    lists_.sort(counts_.data());
    launch(cut_kernel<Dim>, {tiles_, kTiledBlock}, stream_, job_of(ticks));
    loop_->run(kRoundLeg, kForever);
    launch(paste_kernel<Dim>, {tiles_, kTiledBlock}, stream_, job_of(ticks));
  }

  // Makes them, as far as they do.
  bool lists_fit() {
    counts_.clear(stream_);
    needed_.clear(stream_);
    launch(list_kernel<Dim>,
           {std::size_t{range_.count} * blocks_for(params_.particles), kTiledBlock}, stream_,
           job_of(0));
    check(cudaMemcpyAsync(host_needed_.as<void>(), needed_.data(), sizeof(std::uint32_t),
                          cudaMemcpyDeviceToHost, stream_),
          "reading the size of the fullest tile");
    launching_.queue.wait();
    return *host_needed_.as<std::uint32_t>() == 0;
  }

  // With a little to spare, so that this is seldom needed again.
  void make_room(std::uint32_t particles) {
    const std::uint32_t capacity = particles + 2 + particles / 64;
    loop_.reset();
    loop_ = std::make_unique<EventLoop>(tile_params(params_, capacity), ReplicaRange{0, tiles_},
                                        launching_);
    lists_ = {tiles_, capacity, stream_};
  }

  [[nodiscard]] RoundJob job_of(std::uint64_t ticks) const {
    return {.params = params_,
            .tile_layout = loop_ ? loop_->params().rows : Rows{},
            .capacity = loop_ ? loop_->params().particles : 0,
            .first_replica = range_.first,
            .blocks_per_replica = blocks_for(params_.particles),
            .ticks = ticks,
            .positions = positions_.data(),
            .chains = chains_.data(),
            .counts = counts_.data(),
            .needed = needed_.data(),
            .unsorted = lists_.unsorted(),
            .members = lists_.sorted(),
            .tile_positions = loop_ ? loop_->positions() : nullptr,
            .tile_chains = loop_ ? loop_->chains() : nullptr};
  }

  void observe(const TiledSampleJob& job) {
    const std::size_t blocks = std::size_t{range_.count} * job.blocks_per_replica;
    check(cudaMemsetAsync(first_in_cell_.data(), 0xff,
                          first_in_cell_.size() * sizeof(std::uint32_t), stream_),
          "emptying the cells");
    links_.run(job, 0, blocks, stream_);
    terms_.run(job, 0, blocks, stream_);
    if ((job.batch.first_sample + job.sample) % job.batch.measures.pair_stride == 0)
      pairs_.run(job, 0, blocks, stream_);
  }

  Params params_;
  ReplicaRange range_;
  std::uint32_t tiles_;  // of all replicas
  Grid grid_;
  const Launching& launching_;
  cudaStream_t stream_;

  Buffer<std::uint32_t> positions_;
  Buffer<ChainRecord> chains_;
  Buffer<TileCounts> counts_;
  Buffer<std::uint32_t> needed_;
  Pinned host_needed_;
  std::unique_ptr<EventLoop> loop_;  // null until the first lists have been counted
  TileLists lists_;

  PacedKernel<TiledSampleJob> links_;
  PacedKernel<TiledSampleJob> terms_;
  PacedKernel<TiledSampleJob> pairs_;
  Buffer<std::uint32_t> first_in_cell_;
  Buffer<std::uint32_t> next_in_cell_;
};

}  // namespace chainswarm::gpu
