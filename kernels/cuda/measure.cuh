// Observables and g(r), on the device. One warp takes one snapshot.
#pragma once

#include <cuda_runtime.h>

#include <cub/block/block_reduce.cuh>

#include "kernels/cuda/jobs.hpp"
#include "kernels/cuda/runtime.hpp"
#include "src/measure/observables.hpp"

namespace chainswarm::gpu {

// Left to itself, the compiler fetches each coordinate on its own.
template <int Dim>
__device__ __forceinline__ Point<float, Dim> load_whole(const Point<float, Dim>* point) {
  if constexpr (Dim == 2) {
    const std::uint64_t both = __ldg(reinterpret_cast<const unsigned long long*>(point));
    return {static_cast<std::uint32_t>(both), static_cast<std::uint32_t>(both >> 32U)};
  } else {
    return *point;
  }
}

// A snapshot as one thread sees it.
template <int Dim>
struct SnapshotWorld {
  const Point<float, Dim>* sites;
  std::uint32_t count;
  CellList<Dim> cells;  // of no size in a small system

  [[nodiscard]] __device__ Point<float, Dim> row(std::uint32_t number) const {
    return sites[number];
  }

  // Without cells, all threads test the same 32 sites, and then each visits its own finds.
  template <int OwnSites, class Visit>
  __device__ void for_each_near(bool /*wanted*/, const Window<float, Dim>& window,
                                std::uint32_t own, Visit visit) const {
    const auto offer = [&](std::uint32_t site) {
      if ((site ^ own) >= OwnSites) visit(true, site, load_whole(sites + site));
    };
    if (cells.grid().size() > 0) return cells.for_each_in(block_of(window, cells.grid()), offer);
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t first = 0; first < count; first += 32) {
      const Point<float, Dim>* const row = sites + first;
      std::uint32_t found = 0;
      for_index<32>([&](int i) {
        const Point<float, Dim> point = load_whole(row + i);
        if (window.holds(point)) found |= 1U << i;
      });
      for (found &= __funnelshift_lc(~0U, 0U, count - first); found != 0;) {
        const std::uint32_t bit = 31 - __clz(static_cast<int>(found));
        found ^= 1U << bit;
        offer(first + bit);
      }
    }
  }
};

template <class Shape, bool WithVoronoi>
__global__ void __launch_bounds__(kMeasureThreads)
    observe_kernel(const __grid_constant__ MeasureJob job) {
  using Reduce = cub::BlockReduce<std::int64_t, kMeasureThreads>;
  __shared__ typename Reduce::TempStorage scratch;

  const std::uint32_t slot = job.first_slot + blockIdx.x;
  SnapshotWorld<Shape::kDim> world{
      job.snapshot<Shape::kDim>(slot),
      job.params.sites,
      {reinterpret_cast<std::uint16_t*>(block_memory), job.grid, job.params.sites}};
  if (job.grid.size() > 0) {
    if (threadIdx.x == 0) world.cells.build(world.sites);
    __syncthreads();
  }
  TermSums sums{};
  for (std::uint32_t site = threadIdx.x; site < job.params.sites; site += kMeasureThreads) {
    site_terms<Shape, float>(
        world, site, job.params, job.measures, WithVoronoi,
        [&](int term, std::uint32_t value) { sums[term] += static_cast<std::int32_t>(value); });
  }
  for_index<kTerms>([&](int term) {
    if (__any_sync(~0U, static_cast<int>(sums[term] != 0)) != 0) {
      sums[term] = Reduce(scratch).Sum(sums[term]);  // valid in thread 0
      __syncthreads();
    }
  });
  if (threadIdx.x == 0) job.terms[slot] = sums;
}

template <class Shape>
__global__ void __launch_bounds__(kMeasureThreads)
    pair_kernel(const __grid_constant__ MeasureJob job) {
  const Measures& measures = job.measures;
  const std::uint32_t slot = job.first_slot + blockIdx.x;
  if ((job.first_sample + slot % job.samples) % measures.pair_stride != 0) return;
  const auto* sites = job.snapshot<Shape::kDim>(slot);
  const std::uint32_t size = measures.counts();
  auto* const counts = reinterpret_cast<unsigned*>(block_memory);
  for (std::uint32_t bin = threadIdx.x; bin < size; bin += kMeasureThreads) counts[bin] = 0;
  __syncthreads();
  for (std::uint32_t i = threadIdx.x; i < job.params.sites; i += kMeasureThreads) {
    const Point<float, Shape::kDim> point = sites[i];
    const int species = measures.species_of(i);
    if (measures.profile) atomicAdd(&counts[measures.profile_start() + profile_bin(point[1])], 1U);
    for (std::uint32_t j = 0; j < i - i % Shape::sites(job.params); ++j) {
      const int bin = pair_bin(point, sites[j], job.params.box);
      if (bin >= measures.pair_bins) continue;
      atomicAdd(&counts[bin + (measures.species == 1
                                   ? 0
                                   : measures.pair_start(species, measures.species_of(j)))],
                1U);
    }
  }
  __syncthreads();
  const std::size_t group = (job.first_replica + slot / job.samples) % kGroups;
  for (std::uint32_t bin = threadIdx.x; bin < size; bin += kMeasureThreads) {
    if (counts[bin] != 0) add_atomically(job.pair_counts[group * size + bin], counts[bin]);
  }
}

}  // namespace chainswarm::gpu
