// From terms to channels, and from channels to the autocorrelation sums.
#pragma once

#include "kernels/cuda/jobs.hpp"

namespace chainswarm::gpu {

// For Thrust: turns one snapshot's terms into its channels.
struct FindChannels {
  MeasureJob job;

  __device__ void operator()(std::uint32_t slot) const {
    const std::size_t channels = job.measures.channel_count;
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const std::size_t row = slot / job.samples * channels + channel;
      job.values[row * kLargestBatch + slot % job.samples] =
          channel_value(job.measures.channels[channel], job.terms[slot], job.params);
    }
  }
};

// For Thrust: adds one row, a channel of a replica, to the sums.
struct CorrelateRow {
  MeasureJob job;

  __device__ void operator()(std::uint32_t row) const {
    const int channels = job.measures.channel_count;
    const std::size_t index = row / channels;
    const std::size_t channel = row % channels;
    if (job.measures.leaves_out(channel, job.first_replica + index)) return;
    const int count = static_cast<int>(job.samples);
    std::int32_t* values = job.values + std::size_t{row} * kLargestBatch;
    if (job.measures.channels[channel] == Channel::kVirial) {
      virial_channel(job.virials + index * count, count, job.measures.virial_shift, job.sums[row],
                     values);
    }
    const std::size_t group = (job.first_replica + index) % kGroups;
    job.sums[row] += correlate(
        values, job.first_sample, count, job.recent + index * kLevels * channels + channel,
        channels, job.tallies[group * channels + channel],
        [](std::int64_t& sum, std::int64_t amount) { add_atomically(sum, amount); });
  }
};

}  // namespace chainswarm::gpu
