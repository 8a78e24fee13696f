// Part of passes.cu, so that Thrust is compiled once.
#pragma once

#include <cub/block/block_reduce.cuh>
#include <cub/block/block_scan.cuh>

#include "kernels/cuda/annealing_passes.hpp"
#include "kernels/cuda/box_passes.cuh"
#include "src/measure/observables.hpp"

namespace chainswarm::gpu {

struct OrderRescaling {
  AnnealingJob job;
  WordsOfReplica words;

  __device__ __forceinline__ void operator()(std::uint32_t thread) const {
    const std::uint32_t index = thread / WordsOfReplica::kThreads;
    words.copy(thread, job.own.positions, index, job.weighed.positions, index);
    if (thread % WordsOfReplica::kThreads == 0)
      job.weighed.chains[index] = chain_for({job.params.box.length_per_unit, 0}, job.params,
                                            job.range.first + index, job.stage);
  }
};

struct Larger {
  __device__ __forceinline__ float operator()(float a, float b) const { return max(a, b); }
};

// One block takes one population.
template <unsigned Threads>
__global__ void __launch_bounds__(Threads)
    weights_kernel(const __grid_constant__ AnnealingJob job) {
  using Reduce = cub::BlockReduce<float, Threads>;
  using Scan = cub::BlockScan<std::int64_t, Threads>;
  __shared__ typename Reduce::TempStorage for_reduce;
  __shared__ typename Scan::TempStorage for_scan;
  __shared__ float largest;

  const std::uint32_t size = job.population_size;
  const std::size_t first = std::size_t{blockIdx.x} * size;
  const auto log_weight = [&](std::uint32_t member) {
    if (member >= size) return kNoWeight;
    const ChainRecord& chain = job.weighed.chains[first + member];
    return job.weighed.chains == job.own.chains ? log_weight_of_cooling(chain, job.cooling)
                                                : Rescaling<float>::of(chain).log_weight;
  };
  float seen = kNoWeight;
  for (std::uint32_t member = threadIdx.x; member < size; member += Threads)
    seen = max(seen, log_weight(member));
  seen = Reduce(for_reduce).Reduce(seen, Larger{});
  if (threadIdx.x == 0) largest = seen;

  std::int64_t so_far = 0;
  std::int64_t squares = 0;
  for (std::uint32_t done = 0; done < size; done += Threads) {
    __syncthreads();
    const std::uint32_t member = done + threadIdx.x;
    const std::int64_t units = weight_units(log_weight(member), largest);
    std::int64_t running = 0;
    std::int64_t of_block = 0;
    Scan(for_scan).InclusiveSum(units, running, of_block);
    if (member < size) job.running_sums[first + member] = so_far + running;
    so_far += of_block;
    squares += square_of_weight(units);
  }
  StageTally& tally = job.tallies[blockIdx.x];
  add_atomically(tally.weight_squares, squares);
  if (threadIdx.x != 0) return;
  tally.largest_log_weight = bits_of(largest);
  tally.weights = so_far;
}

struct GatherChild {
  AnnealingJob job;
  ReplicaArrays children;
  WordsOfReplica words;

  __device__ __forceinline__ void operator()(std::uint32_t thread) const {
    const std::uint32_t index = thread / WordsOfReplica::kThreads;
    const std::uint32_t size = job.population_size;
    const std::uint32_t first = index - index % size;
    const std::uint32_t parent =
        first + Resampling(job.params.key, job.stage, (job.range.first + first) / size,
                           job.running_sums + first, size)
                    .parent_of(index - first);
    words.copy(thread, job.weighed.positions, parent, children.positions, index);
    if (thread % WordsOfReplica::kThreads == 0)
      children.chains[index] = chain_of_child(job.own.chains[index], job.own.chains[parent]);
  }
};

struct TallyChild {
  AnnealingJob job;
  ChainRecord* chains;
  const TermSums* terms;
  const Measures* measures;
  int energy_channel;

  __device__ __forceinline__ void operator()(std::uint32_t index) const {
    tally_replica(
        job.params, *measures, energy_channel, chains[index],
        job.tallies[index / job.population_size],
        [&](int channel) {
          return channel_value(measures->channels[channel], terms[index], job.params);
        },
        [](std::int64_t& sum, std::int64_t amount) { add_atomically(sum, amount); });
  }
};

// NOLINTBEGIN(misc-definitions-in-headers)
void order_rescaling(const AnnealingJob& job, cudaStream_t stream) {
  const WordsOfReplica words(job.params);
  words.for_each_thread(job.range.count, stream, OrderRescaling{job, words});
}

void sum_weights(const AnnealingJob& job, cudaStream_t stream) {
  constexpr unsigned kThreads = 128;
  launch(weights_kernel<kThreads>, {job.range.count / job.population_size, kThreads}, stream, job);
}

void gather_children(const AnnealingJob& job, ReplicaArrays children, cudaStream_t stream) {
  const WordsOfReplica words(job.params);
  words.for_each_thread(job.range.count, stream, GatherChild{job, children, words});
}

void tally_children(const AnnealingJob& job, ChainRecord* chains, const TermSums* terms,
                    const Measures* on_card, int energy_channel, cudaStream_t stream) {
  for_each_index(job.range.count, std::size_t{64} * kMostChannels, stream,
                 TallyChild{job, chains, terms, on_card, energy_channel});
}
// NOLINTEND(misc-definitions-in-headers)

}  // namespace chainswarm::gpu
