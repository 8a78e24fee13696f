// What the kernels are given, and the way to each shape's kernels.
#pragma once

#include <cuda_runtime.h>

#include "kernels/cell_list.hpp"
#include "src/measure/channels.hpp"
#include "src/state/chain.hpp"

namespace chainswarm::gpu {

// The buffers are padded to whole blocks, so that spare teams have memory of their own to idle in.
struct AdvanceJob {
  Params params;
  Grid grid;
  Legs legs;
  bool begins;      // otherwise, carries on from a launch that ran out of steps
  bool links_hold;  // the cells in global memory are as an earlier launch left them
  unsigned team;
  std::uint32_t most_steps;
  std::uint32_t first_replica;
  std::uint32_t replicas;
  std::uint32_t shared_bytes_per_replica;  // 0: positions and cells stay in global memory
  std::uint32_t* positions;
  std::uint16_t* links;
  ChainRecord* chains;
  std::uint32_t* snapshots;  // [replica][leg][row][axis], or null
  std::int64_t* virials;     // [replica][leg]
  std::uint32_t* unfinished;
};

inline constexpr int kMeasureThreads = 32;
inline constexpr std::size_t kSpareRows = 32;

struct MeasureJob {
  Params params;
  Measures measures;
  Grid grid;  // of no size unless a large system is searched
  std::uint32_t first_replica;
  std::uint64_t first_sample;
  std::uint32_t samples;           // of each replica
  std::uint32_t first_slot;        // of this launch; slot = replica * samples + sample
  const std::uint32_t* snapshots;  // and kSpareRows, so that a scan may overrun
  const std::int64_t* virials;
  TermSums* terms;       // [slot]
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

// Two's complement addition is the same whether signed or not.
__device__ __forceinline__ void add_atomically(std::int64_t& sum, std::int64_t amount) {
  atomicAdd(reinterpret_cast<unsigned long long*>(&sum), static_cast<unsigned long long>(amount));
}

using AdvanceKernel = void (*)(AdvanceJob);
using MeasureKernel = void (*)(MeasureJob);

// Each shape is compiled on its own (shape_kernels.cuh).
template <class Shape>
struct ShapeKernels {
  static AdvanceKernel advance(const Params& params, bool cells);
  static MeasureKernel observe(bool with_voronoi);
  static MeasureKernel pairs();
};

}  // namespace chainswarm::gpu
