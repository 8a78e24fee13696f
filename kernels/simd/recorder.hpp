// Adds a replica's batch of samples to a Swarm's sums, for the engines that run on the host.
#pragma once

#include <array>
#include <mutex>
#include <span>

#include "kernels/simd/kernels.hpp"
#include "kernels/swarm.hpp"

namespace chainswarm {

class Recorder {
 public:
  Recorder(const Params& params, const Measures& measures, Swarm& swarm, const SimdKernels& kernels)
      : params_(params), measures_(measures), swarm_(swarm), kernels_(kernels) {}

  // Safe to call from several threads, for different replicas. `pair_counts` may be empty.
  void record(std::size_t index, std::uint64_t first_sample, std::span<const TermSums> terms,
              const std::int64_t* virials, std::span<const std::int64_t> pair_counts) {
    const int channels = measures_.channel_count;
    const int count = static_cast<int>(terms.size());
    std::int64_t* sums = &swarm_.sums[index * channels];
    std::array<std::int32_t, std::size_t{kMostChannels} * kLargestBatch> values;
    const auto row = [&](std::size_t channel) { return &values[channel * kLargestBatch]; };
    for (int c = 0; c < channels; ++c) {
      if (measures_.channels[c].from_events) {
        virial_channel(
            [&](int i) { return virial_total(measures_.channels[c], virials[i], terms[i]); }, count,
            measures_.virial_shift, sums[c], row(c));
        continue;
      }
      if (measures_.leaves_out(c, swarm_.range.first + index)) {
        std::fill_n(row(c), count, 0);
      } else {
        kernels_.find_channel(measures_.channels[c], terms.data(), count, params_, row(c));
      }
    }
    swarm_.extend_series(index, values.data(), channels, count);

    const std::size_t group = (swarm_.range.first + index) % kGroups;
    const std::scoped_lock lock(group_locks_[group]);
    for (int c = 0; c < channels; ++c) {
      if (measures_.leaves_out(c, swarm_.range.first + index)) continue;
      sums[c] += kernels_.correlate(row(c), first_sample, count,
                                    &swarm_.recent[index * kLevels * channels + c], channels,
                                    swarm_.tallies[group * channels + c]);
    }
    for (std::size_t bin = 0; bin < pair_counts.size(); ++bin) {
      swarm_.pair_counts[group * measures_.counts() + bin] += pair_counts[bin];
    }
  }

 private:
  const Params& params_;
  const Measures& measures_;
  Swarm& swarm_;
  const SimdKernels& kernels_;
  std::array<std::mutex, kGroups> group_locks_;
};

}  // namespace chainswarm
