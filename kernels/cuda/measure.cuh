// Observables, g(r) and autocorrelation sums, on the device. One block takes one snapshot.
#pragma once

#include <cuda_runtime.h>

#include <cub/block/block_histogram.cuh>
#include <cub/block/block_reduce.cuh>

#include "src/observables.hpp"

namespace chainswarm::gpu {

inline constexpr int kMeasureThreads = 64;

struct MeasureJob {
  Params params;
  Measures measures;
  std::uint32_t first_replica;
  std::uint64_t first_sample;
  std::uint32_t samples;     // of each replica
  std::uint32_t first_slot;  // of this launch; slot = replica * samples + sample
  const std::uint32_t* snapshots;
  const std::int64_t* virials;
  std::int32_t* values;  // [replica][channel][kLargestBatch]
  Recent* recent;
  std::int64_t* sums;
  Tally* tallies;
  std::int64_t* pair_counts;

  template <int Dim>
  [[nodiscard]] __device__ const Point<float, Dim>* snapshot(std::size_t slot) const {
    return reinterpret_cast<const Point<float, Dim>*>(snapshots) + slot * params.sites;
  }
};

// Two's complement addition is the same whether signed or not.
__device__ __forceinline__ void add_atomically(std::int64_t& sum, std::int64_t amount) {
  atomicAdd(reinterpret_cast<unsigned long long*>(&sum), static_cast<unsigned long long>(amount));
}

// A snapshot as one thread sees it. All threads read the same site at once, which is one load.
template <int Dim>
struct SnapshotWorld {
  const Point<float, Dim>* sites;
  const Params& params;

  [[nodiscard]] __device__ Point<float, Dim> position(std::uint32_t site) const {
    return sites[site];
  }
  template <int OwnSites, class Visit>
  __device__ void for_each_near(bool /*wanted*/, const Window<float, Dim>& window,
                                std::uint32_t own, Visit visit) const {
    for (std::uint32_t site = 0; site < params.sites; ++site) {
      const Point<float, Dim> point = sites[site];
      if (window.holds(point) && (site ^ own) >= OwnSites) visit(true, site, point);
    }
  }
  static __device__ std::uint32_t total_energy(std::uint32_t sum) { return sum; }
};

template <class Shape>
__global__ void __launch_bounds__(kMeasureThreads) observe_kernel(const MeasureJob job) {
  using Reduce = cub::BlockReduce<std::int64_t, kMeasureThreads>;
  __shared__ typename Reduce::TempStorage scratch;
  __shared__ TermSums totals;

  const std::uint32_t slot = job.first_slot + blockIdx.x;
  SnapshotWorld<Shape::kDim> world{job.snapshot<Shape::kDim>(slot), job.params};
  TermSums sums{};
  for (std::uint32_t site = threadIdx.x; site < job.params.sites; site += kMeasureThreads) {
    site_terms<Shape, float>(
        world, site, job.params, job.measures,
        [&](int term, std::uint32_t value) { sums[term] += static_cast<std::int32_t>(value); });
  }
  for (int term = 0; term < kTerms; ++term) {
    const std::int64_t total = Reduce(scratch).Sum(sums[term]);  // valid in thread 0
    if (threadIdx.x == 0) totals[term] = total;
    __syncthreads();
  }
  const std::size_t channels = job.measures.channel_count;
  if (threadIdx.x < channels) {
    const std::size_t row = slot / job.samples * channels + threadIdx.x;
    job.values[row * kLargestBatch + slot % job.samples] =
        channel_value(job.measures.channels[threadIdx.x], totals, job.params);
  }
}

template <class Shape>
__global__ void __launch_bounds__(kMeasureThreads) pair_kernel(const MeasureJob job) {
  constexpr int kDiscarded = kMostPairBins;
  using Histogram =
      cub::BlockHistogram<int, kMeasureThreads, 1, kMostPairBins + 1, cub::BLOCK_HISTO_ATOMIC>;
  __shared__ typename Histogram::TempStorage scratch;
  __shared__ unsigned counts[kMostPairBins + 1];

  const std::uint32_t slot = job.first_slot + blockIdx.x;
  if ((job.first_sample + slot % job.samples) % job.measures.pair_stride != 0) return;
  const auto* sites = job.snapshot<Shape::kDim>(slot);
  Histogram histogram(scratch);
  histogram.InitHistogram(counts);
  __syncthreads();
  for (std::uint32_t i = 0; i < job.params.sites; ++i) {
    const std::uint32_t earlier = i - i % Shape::kSites;
    for (std::uint32_t start = 0; start < earlier; start += kMeasureThreads) {
      const std::uint32_t j = start + threadIdx.x;
      const int bin = j < earlier ? pair_bin(sites[i], sites[j], job.params.box) : kDiscarded;
      int item[1] = {bin < kDiscarded ? bin : kDiscarded};
      histogram.Composite(item, counts);
    }
  }
  __syncthreads();
  const std::size_t bins = job.measures.pair_bins;
  const std::size_t group = (job.first_replica + slot / job.samples) % kGroups;
  for (std::size_t bin = threadIdx.x; bin < bins; bin += kMeasureThreads) {
    add_atomically(job.pair_counts[group * bins + bin], counts[bin]);
  }
}

// For Thrust: adds one row, a channel of a replica, to the sums.
struct CorrelateRow {
  MeasureJob job;

  __device__ void operator()(std::uint32_t row) const {
    const int channels = job.measures.channel_count;
    const std::size_t index = row / channels;
    const std::size_t channel = row % channels;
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
