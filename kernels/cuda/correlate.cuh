// From terms to channels, and from channels to the autocorrelation sums.
#pragma once

#include "kernels/cuda/jobs.hpp"

namespace chainswarm::gpu {

inline constexpr unsigned kCorrelatingBlock = 128;

// A thread turns one snapshot's terms into its channels.
static __global__ void __launch_bounds__(kCorrelatingBlock)
    channels_kernel(const __grid_constant__ MeasureJob job) {
  const std::uint32_t slot = blockIdx.x * blockDim.x + threadIdx.x;
  if (slot >= job.replicas * job.samples) return;
  const std::size_t channels = job.measures.channel_count;
  for (std::size_t channel = 0; channel < channels; ++channel) {
    const std::size_t row = slot / job.samples * channels + channel;
    job.values[row * kLargestBatch + slot % job.samples] =
        channel_value(job.measures.channels[channel], job.terms[slot], job.params);
  }
}

// A thread adds one row, a channel of a replica, to the sums.
static __global__ void __launch_bounds__(kCorrelatingBlock)
    correlate_kernel(const __grid_constant__ MeasureJob job) {
  const std::uint32_t row = blockIdx.x * blockDim.x + threadIdx.x;
  const int channels = job.measures.channel_count;
  const std::size_t index = row / channels;
  const std::size_t channel = row % channels;
  if (index >= job.replicas || job.measures.leaves_out(channel, job.first_replica + index)) return;
  const int count = static_cast<int>(job.samples);
  std::int32_t* values = job.values + std::size_t{row} * kLargestBatch;
  if (job.measures.channels[channel] == Channel::kVirial) {
    virial_channel(job.virials + index * count, count, job.measures.virial_shift, job.sums[row],
                   values);
  }
  const std::size_t group = (job.first_replica + index) % kGroups;
  job.sums[row] +=
      correlate(values, job.first_sample, count, job.recent + index * kLevels * channels + channel,
                channels, job.tallies[group * channels + channel],
                [](std::int64_t& sum, std::int64_t amount) { add_atomically(sum, amount); });
}

}  // namespace chainswarm::gpu
