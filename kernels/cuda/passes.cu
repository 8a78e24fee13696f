#include "kernels/cuda/passes.hpp"

#include <cub/device/device_segmented_sort.cuh>
#include <limits>

#include "kernels/cuda/annealing_passes.cuh"
#include "kernels/cuda/box_passes.cuh"
#include "kernels/cuda/for_each.cuh"
#include "src/measure/observables.hpp"

namespace chainswarm::gpu {
namespace {

// Thrust hands a pass to its threads by value. If a thread indexed an array in it, the compiler
// would first copy all of it to that thread's local memory. So the channels stay in global memory.

// Turns one snapshot's terms into its channels.
struct FindChannels {
  MeasureJob job;
  const Measures* measures;

  __device__ __forceinline__ void operator()(std::uint32_t slot) const {
    const std::size_t channels = job.measures.channel_count;
    for (std::size_t channel = 0; channel < channels; ++channel) {
      const std::size_t row = slot / job.samples * channels + channel;
      job.values[row * kLargestBatch + slot % job.samples] =
          channel_value(measures->channels[channel], job.terms[slot], job.params);
    }
  }
};

// Adds one row, a channel of a replica, to the sums.
struct CorrelateRow {
  MeasureJob job;
  const Measures* measures;

  __device__ __forceinline__ void operator()(std::uint32_t row) const {
    const int channels = job.measures.channel_count;
    const std::size_t index = row / channels;
    const std::size_t channel = row % channels;
    if (measures->leaves_out(channel, job.first_replica + index)) return;
    const int count = static_cast<int>(job.samples);
    std::int32_t* values = job.values + std::size_t{row} * kLargestBatch;
    if (measures->channels[channel].from_events) {
      const auto total_at = [&](int sample) {
        const std::size_t slot = index * count + sample;
        return virial_total(measures->channels[channel], job.virials[slot], job.terms[slot]);
      };
      virial_channel(total_at, count, job.measures.virial_shift, job.sums[row], values);
    }
    const std::size_t group = (job.first_replica + index) % kGroups;
    job.sums[row] += correlate(
        values, job.first_sample, count, job.recent + index * kLevels * channels + channel,
        channels, job.tallies[group * channels + channel],
        [](std::int64_t& sum, std::int64_t amount) { add_atomically(sum, amount); });
  }
};

// Marks the part of one tile's list that is in use.
struct BoundList {
  const TileCounts* counts;
  std::uint32_t capacity;
  int* begins;
  int* ends;

  __device__ __forceinline__ void operator()(std::uint32_t tile) const {
    begins[tile] = static_cast<int>(tile * capacity);
    ends[tile] = static_cast<int>(tile * capacity + counts[tile].all);
  }
};

// CUB's sort counts its keys in an int.
std::size_t slots_of(std::uint32_t tiles, std::uint32_t capacity) {
  const std::size_t slots = std::size_t{tiles} * capacity;
  if (slots <= std::numeric_limits<int>::max()) return slots;
  throw std::runtime_error(
      "the particles have crowded, and the tiles on one card need room for over 2^31 of them. Run "
      "again with fewer replicas, or in shards.");
}

}  // namespace

void correlate_samples(const MeasureJob& job, const Measures* on_card, cudaStream_t stream) {
  const std::size_t channels = job.measures.channel_count;
  for_each_index(std::size_t{job.replicas} * job.samples, 64 * channels, stream,
                 FindChannels{job, on_card});
  for_each_index(job.replicas * channels, 1024 + 64 * job.samples, stream,
                 CorrelateRow{job, on_card});
}

TileLists::TileLists(std::uint32_t tiles, std::uint32_t capacity, cudaStream_t stream)
    : stream_(stream),
      unsorted_(slots_of(tiles, capacity), stream),
      sorted_(unsorted_.size(), stream),
      begins_(tiles, stream),
      ends_(tiles, stream) {}

void TileLists::sort(const TileCounts* counts) {
  const std::size_t tiles = begins_.size();
  for_each_index(tiles, 1, stream_,
                 BoundList{counts, static_cast<std::uint32_t>(unsorted_.size() / tiles),
                           begins_.data(), ends_.data()});
  std::size_t bytes = scratch_.size();
  const auto sort_with = [&](void* scratch) {
    check(cub::DeviceSegmentedSort::SortKeys(
              scratch, bytes, unsorted_.data(), sorted_.data(), static_cast<int>(unsorted_.size()),
              static_cast<int>(tiles), begins_.data(), ends_.data(), stream_),
          "sorting the tiles' particles");
  };
  if (bytes == 0) {
    sort_with(nullptr);  // only asks how much scratch it needs
    scratch_ = {bytes, stream_};
  }
  sort_with(scratch_.data());
}

}  // namespace chainswarm::gpu
