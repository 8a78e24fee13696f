// Observables and g(r), on the device. One block takes one snapshot.
#pragma once

#include <cuda_runtime.h>

#include <cub/block/block_reduce.cuh>
#include <cub/warp/warp_reduce.cuh>

#include "kernels/cuda/block_counts.cuh"
#include "kernels/cuda/byte_ball.cuh"
#include "kernels/cuda/jobs.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/team.cuh"
#include "src/measure/observables.hpp"

namespace chainswarm::gpu {

// A snapshot as one thread sees it. Its block makes it together: what searches read goes into
// shared memory, as SnapshotSearch counts it.
template <int Dim>
class SnapshotWorld {
 public:
  using Position = Point<float, Dim>;

  __device__ __forceinline__ SnapshotWorld(const MeasureJob& job, std::uint32_t slot)
      : rows_(job.snapshot<Dim>(slot)),
        sites_(rows_),
        count_(job.params.sites),
        box_(job.params.box),
        cells_{job.search.grid, nullptr, nullptr} {
    if (!job.search.is_on) return;
    auto* const shared = reinterpret_cast<std::uint32_t*>(block_memory);
    const std::uint32_t padded = padded_sites(job.params);
    auto* const copies = reinterpret_cast<Position*>(shared);
    index_ = shared + (job.search.sites_are_shared ? padded * Dim : 0);
    cells_.first = index_;
    cells_.next = reinterpret_cast<std::uint16_t*>(index_ + job.search.grid.size());
    for (std::uint32_t cell = threadIdx.x; cell < job.search.grid.size(); cell += blockDim.x)
      index_[cell] = kNoLink;
    __syncthreads();
    for (std::uint32_t site = threadIdx.x; site < count_; site += blockDim.x) {
      const Position point = rows_[site];
      if (job.search.sites_are_shared) copies[site] = point;
      if (job.search.grid.size() == 0) {
        index_[site] = top_bytes(point);
      } else {
        cells_.add(site, point, [](std::uint32_t& place, std::uint32_t value) {
          return atomicExch(&place, value);
        });
      }
    }
    if (job.search.sites_are_shared) sites_ = copies;
    __syncthreads();
  }

  [[nodiscard]] __device__ __forceinline__ Position row(std::uint32_t number) const {
    return rows_[number];
  }

  // Without cells, all threads test the same 32 sites, and then each visits its own finds.
  template <class AnyWindow, class Visit>
  __device__ __forceinline__ void for_each_near(bool /*wanted*/, const AnyWindow& window,
                                                OwnSites<float> own, Visit visit) const {
    if (cells_.grid.size() > 0) {
      return cells_.for_each_in(window, box_, [&](std::uint32_t site) {
        visit(!own.holds(site), site, Position(sites_[site]));
      });
    }
    const auto* const sites = reinterpret_cast<const Position*>(block_memory);
    const auto ball = in_bytes(window, box_);
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t first = 0; first < count_; first += 32) {
      std::uint32_t found = 0;
      for_index<8>([&](int i) { found = noted(found, ball, index_ + first + 4 * (7 - i)); });
      const auto below = [&](std::uint32_t site) { return low_bits(site - min(site, first)); };
      for (found &= below(count_) & ~(below(own.first + own.count) ^ below(own.first));
           found != 0;) {
        const std::uint32_t site = first + take_bit(found);
        visit(true, site, Position(sites[site]));
      }
    }
  }

 private:
  const Position* rows_;
  const Position* sites_;
  std::uint32_t count_;
  const Box& box_;
  std::uint32_t* index_ = nullptr;  // the cells, or else each site's top bytes
  LinkedCells<Dim> cells_;
};

// One for all orders, since each copy would take shared memory.
template <class Reduce>
__device__ __forceinline__ typename Reduce::TempStorage& scratch_of() {
  __shared__ typename Reduce::TempStorage scratch;
  return scratch;
}

// These two call take(term, sum) in the block's first thread, for the terms whose sum may not be 0.
// All its threads must call them. A vote is far cheaper than a sum, and also stands between two
// uses of CUB's scratch.
template <unsigned Threads, std::size_t Count, class Take>
__device__ __forceinline__ void sum_over_block(const std::array<std::int64_t, Count>& sums,
                                               Take take) {
  using Reduce = cub::BlockReduce<std::int64_t, Threads>;
  for_index<Count>([&](int term) {
    if (__syncthreads_or(static_cast<int>(sums[term] != 0)) == 0) return;
    const std::int64_t sum = Reduce(scratch_of<Reduce>()).Sum(sums[term]);
    if (threadIdx.x == 0) take(term, sum);
  });
}

// For a block of one warp, which needs no barriers.
template <std::size_t Count, class Take>
__device__ __forceinline__ void sum_over_warp(const std::array<std::int64_t, Count>& sums,
                                              Take take) {
  using Reduce = cub::WarpReduce<std::int64_t>;
  for_index<Count>([&](int term) {
    if (!Team::anyone(sums[term] != 0)) return;
    const std::int64_t sum = Reduce(scratch_of<Reduce>()).Sum(sums[term]);
    if (threadIdx.x == 0) take(term, sum);
  });
}

template <class Shape, bool WithBonds>
__global__ void __launch_bounds__(kLargeSnapshotBlock)
    observe_kernel(const __grid_constant__ MeasureJob job) {
  const std::uint32_t slot = job.first_block + blockIdx.x;
  TermSums& totals = job.terms[slot];
  for (unsigned term = threadIdx.x; term < kTerms; term += blockDim.x) totals[term] = 0;
  __syncthreads();
  SnapshotWorld<Shape::kDim> world(job, slot);
  sums_order_by_order<Shape>(world, threadIdx.x, blockDim.x, {job.params, job.measures, WithBonds},
                             [&](int first_term, const auto& sums) {
                               const auto store = [&](int term, std::int64_t sum) {
                                 totals[first_term + term] = sum;
                               };
                               if (blockDim.x == kSmallSnapshotBlock) {
                                 sum_over_warp(sums, store);
                               } else if (blockDim.x == kMiddleSnapshotBlock) {
                                 sum_over_block<kMiddleSnapshotBlock>(sums, store);
                               } else {
                                 sum_over_block<kLargeSnapshotBlock>(sums, store);
                               }
                             });
}

// A configuration of any size, in global memory.
template <int Dim>
struct LinkedWorld {
  using Position = Point<float, Dim>;
  static constexpr bool kIsLarge = true;

  const Position* rows;
  LinkedCells<Dim, std::uint32_t> cells;
  const Box& box;

  [[nodiscard]] __device__ __forceinline__ Position row(std::uint32_t number) const {
    return rows[number];
  }

  template <class Visit>
  __device__ __forceinline__ void for_each_near(bool /*wanted*/, const Window<float, Dim>& window,
                                                OwnSites<float> own, Visit visit) const {
    cells.for_each_in(window, box,
                      [&](std::uint32_t site) { visit(!own.holds(site), site, row(site)); });
  }
};

template <class Shape>
__global__ void __launch_bounds__(kTiledBlock)
    observe_tiled_kernel(const __grid_constant__ TiledSampleJob job) {
  constexpr int kDim = Shape::kDim;
  const MeasureJob& batch = job.batch;
  LinkedWorld<kDim> world{batch.snapshot<kDim>(job.index()), job.cells<kDim>(), batch.params.box};
  sums_order_by_order<Shape>(world, job.number(), batch.params.sites,
                             {batch.params, batch.measures,
                              batch.first_replica + job.index() < batch.measures.bond_replicas},
                             [&](int first_term, const auto& sums) {
                               sum_over_block<kTiledBlock>(sums, [&](int term, std::int64_t sum) {
                                 add_atomically(batch.terms[job.slot()][first_term + term], sum);
                               });
                             });
}

// Only the samples that g(r) is taken on have a block.
template <class Shape>
__global__ void __launch_bounds__(kLargeSnapshotBlock)
    pair_kernel(const __grid_constant__ MeasureJob job) {
  const Measures& measures = job.measures;
  const std::uint32_t block = job.first_block + blockIdx.x;
  const std::uint32_t index = block / job.pair_samples;
  const std::uint32_t sample =
      job.first_pair_sample + block % job.pair_samples * measures.pair_stride;
  const auto* sites = job.snapshot<Shape::kDim>(std::size_t{index} * job.samples + sample);
  const Box box =
      conditions_in<float, Shape::kDim>([&](std::uint32_t row) { return sites[row]; }, job.params)
          .box;
  const std::uint32_t shift =
      profile_shift(measures, job.terms[std::size_t{index} * job.samples + sample]);
  const BlockCounts counts(job);
  for (std::uint32_t i = threadIdx.x; i < job.params.sites; i += blockDim.x) {
    const Point<float, Shape::kDim> point = sites[i];
    const int species = measures.species_of(i);
    counts.add_to_profile(point, shift);
    for (std::uint32_t j = 0; j < i - i % Shape::sites(job.params); ++j)
      counts.add_pair(point, species, sites[j], j, box);
  }
  if (Shape::kHasFrame && measures.centre_bins > 0) {
    for (std::uint32_t i = threadIdx.x; i < job.params.particles; i += blockDim.x) {
      for (std::uint32_t j = 0; j < i; ++j) counts.add_centres(sites, i, j, box);
    }
  }
  counts.add_to_group_of(index);
}

}  // namespace chainswarm::gpu
