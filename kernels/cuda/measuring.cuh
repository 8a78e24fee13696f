// Launches all that is done with a batch of snapshots.
#pragma once

#include "kernels/cuda/correlate.cuh"
#include "kernels/cuda/placement.cuh"

namespace chainswarm::gpu {

// No launch may be long, because a workstation's display watchdog would end it. But each has blocks
// enough to fill a large card several times.
inline std::size_t blocks_per_launch(std::size_t work_of_each, std::size_t most_work) {
  constexpr std::size_t kFewest = 2048;
  return std::max(kFewest, most_work / work_of_each);
}

// The first `with_bonds` replicas find their sites' bonds.
inline void observe_snapshots(MeasureJob job, std::size_t with_bonds, cudaStream_t stream) {
  const Params& params = job.params;
  const bool is_large = params.sites > kMostSitesOfWarp;
  const unsigned threads =
      !is_large ? kWarpLanes
                : (params.sites > 2048 ? kLargestMeasuringBlock : kLargestMeasuringBlock / 2);
  const auto launch_all = [&](MeasureKernel kernel, std::size_t first, std::size_t end,
                              std::size_t at_once, std::size_t words) {
    for (; first < end; first += at_once) {
      job.first_slot = static_cast<std::uint32_t>(first);
      launch(kernel, {std::min(at_once, end - first), threads, words * sizeof(std::uint32_t)},
             stream, job);
    }
  };

  const std::size_t slots = std::size_t{job.replicas} * job.samples;
  with_shape(params, [&]<class Shape>(std::type_identity<Shape>) {
    for (const bool bonds : {true, false}) {
      job.searches = bonds || params.pairs.is_soft();
      job.grid = is_large ? grid_for(params, 2) : Grid{};
      job.sites_are_shared = true;
      job.sites_are_shared = observing_words(job) * sizeof(std::uint32_t) <= kSharedBytes;
      launch_all(ShapeKernels<Shape>::observe(bonds), bonds ? 0 : with_bonds * job.samples,
                 bonds ? with_bonds * job.samples : slots,
                 blocks_per_launch(params.sites, std::size_t{1} << 26U), observing_words(job));
    }

    // g(r) looks at all pairs.
    const std::uint32_t stride = job.measures.pair_stride;
    job.first_pair_sample = (stride - job.first_sample % stride) % stride;
    if (job.first_pair_sample >= job.samples) return;
    job.pair_samples = (job.samples - job.first_pair_sample - 1) / stride + 1;
    launch_all(
        ShapeKernels<Shape>::pairs(), 0, std::size_t{job.replicas} * job.pair_samples,
        blocks_per_launch(std::size_t{params.sites + 64} * params.sites, std::size_t{1} << 32U),
        job.measures.counts());
  });
}

// From the terms to the sums.
inline void correlate_samples(const MeasureJob& job, cudaStream_t stream) {
  const std::size_t slots = std::size_t{job.replicas} * job.samples;
  const auto blocks_for = [](std::size_t count) { return (count - 1) / kCorrelatingBlock + 1; };
  launch(channels_kernel, {blocks_for(slots), kCorrelatingBlock}, stream, job);
  launch(correlate_kernel,
         {blocks_for(std::size_t{job.replicas} * job.measures.channel_count), kCorrelatingBlock},
         stream, job);
}

}  // namespace chainswarm::gpu
