// What the kernels are given, and the way to each shape's kernels.
#pragma once

#include <cuda_runtime.h>

#include "kernels/cell_list.hpp"
#include "src/measure/bins.hpp"
#include "src/state/chain.hpp"

namespace chainswarm::gpu {

// The buffers are padded to whole blocks, so that spare teams have memory of their own to idle in.
struct AdvanceJob {
  Params params;
  Grid grid;
  Legs legs;
  std::uint32_t samples;  // of the legs
  bool begins;            // otherwise, carries on from a launch that ran out of steps
  bool cells_hold;        // they are as an earlier launch left them
  unsigned team;
  std::uint32_t most_steps;
  std::uint32_t first_replica;
  std::uint32_t replicas;
  std::uint32_t shared_words_per_replica;  // 0 with cells
  std::uint32_t* positions;
  std::uint32_t* cells;         // [replica][cell]
  std::uint16_t* next_spilled;  // [replica][site]
  ChainRecord* chains;
  std::uint32_t* snapshots;  // [replica][sample][row][axis], or null
  std::int64_t* virials;     // [replica][sample]
  std::uint32_t* unfinished;
};

// The threads that measure one snapshot, by its size.
inline constexpr unsigned kSmallSnapshotBlock = 32;
inline constexpr unsigned kMiddleSnapshotBlock = 128;
inline constexpr unsigned kLargeSnapshotBlock = 256;

inline unsigned snapshot_block(const Params& params) {
  if (params.sites <= 256) return kSmallSnapshotBlock;
  return params.sites <= 2048 ? kMiddleSnapshotBlock : kLargeSnapshotBlock;
}

// A scan of a snapshot reads whole rows of 32.
CHAINSWARM_FN std::uint32_t padded_sites(const Params& params) {
  return (params.sites + 31) / 32 * 32;
}

// What a block keeps in shared memory, to find the neighbours of its snapshot's sites.
struct SnapshotSearch {
  Grid grid;  // of no size if the sites are scanned
  bool is_on;
  bool sites_are_shared;

  [[nodiscard]] std::size_t bytes(const Params& params) const {
    const std::size_t sites = padded_sites(params);
    return sizeof(std::uint32_t) * ((sites_are_shared ? sites * params.dimensions : 0) +
                                    (grid.size() > 0 ? grid.size() + sites / 2 : sites));
  }
};

struct MeasureJob {
  Params params;
  Measures measures;
  SnapshotSearch search;
  std::uint32_t first_replica;
  std::uint64_t first_sample;
  std::uint32_t samples;       // of each replica
  std::uint32_t pair_samples;  // those of them that g(r) is taken on
  std::uint32_t first_pair_sample;
  std::uint32_t replicas;
  std::uint32_t first_block;  // of this launch
  const std::uint32_t* snapshots;
  std::int64_t* virials;
  TermSums* terms;       // [slot], which is replica * samples + sample
  std::int32_t* values;  // [replica][channel][kLargestBatch]
  Recent* recent;
  std::int64_t* sums;
  Tally* tallies;
  std::int64_t* pair_counts;

  template <int Dim>
  [[nodiscard]] __device__ const Point<float, Dim>* snapshot(std::size_t slot) const {
    return reinterpret_cast<const Point<float, Dim>*>(snapshots) + slot * params.rows.all;
  }
};

// One sample of systems in tiles, taken where they lie. A thread has one site, and the particle of
// that number.
inline constexpr unsigned kTiledBlock = 128;

struct TiledSampleJob {
  MeasureJob batch;  // its snapshots are the replicas themselves
  Grid grid;
  std::uint32_t sample;
  std::uint32_t blocks_per_replica;
  std::uint32_t first_block;  // of this launch
  const ChainRecord* chains;
  std::uint32_t* first_in_cell;  // [replica][cell]
  std::uint32_t* next_in_cell;   // [replica][site]

  [[nodiscard]] __device__ std::size_t index() const {
    return (first_block + blockIdx.x) / blocks_per_replica;
  }
  [[nodiscard]] __device__ std::uint32_t number() const {
    return (first_block + blockIdx.x) % blocks_per_replica * kTiledBlock + threadIdx.x;
  }
  [[nodiscard]] __device__ std::size_t slot() const { return index() * batch.samples + sample; }

  template <int Dim>
  [[nodiscard]] __device__ LinkedCells<Dim, std::uint32_t> cells() const {
    return {grid, first_in_cell + index() * grid.size(),
            next_in_cell + index() * batch.params.sites};
  }
};

// Two's complement addition is the same whether signed or not.
__device__ __forceinline__ void add_atomically(std::int64_t& sum, std::int64_t amount) {
  atomicAdd(reinterpret_cast<unsigned long long*>(&sum), static_cast<unsigned long long>(amount));
}

using AdvanceKernel = void (*)(AdvanceJob);
using MeasureKernel = void (*)(MeasureJob);
using TiledSampleKernel = void (*)(TiledSampleJob);

// Null unless the case's flow is a guest (kernels/guest/).
AdvanceKernel guest_kernel(const Params& params, bool cells);

// Each shape is compiled on its own (shape_kernels.cuh).
template <class Shape>
struct ShapeKernels {
  static AdvanceKernel advance(const Params& params, bool cells);
  static MeasureKernel observe(bool with_bonds);
  static MeasureKernel pairs();
  static TiledSampleKernel observe_tiled();
};

}  // namespace chainswarm::gpu
