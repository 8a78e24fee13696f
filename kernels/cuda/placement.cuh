// How replicas are laid over blocks and memory.
#pragma once

#include "generated/shapes.hpp"
#include "kernels/cuda/cell_world.cuh"
#include "kernels/cuda/jobs.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/scan_world.cuh"
#include "kernels/engine.hpp"

namespace chainswarm::gpu {

// What a block may use on every architecture without opting in to more, less the kernel's own.
inline constexpr std::size_t kSharedBytes = std::size_t{48} * 1024 - 256;

struct Placement {
  AdvanceKernel kernel;
  std::uint32_t replicas_per_block;
  std::uint32_t shared_words_per_replica;  // 0 with cells
};

inline std::size_t cell_words_of(const Params& params) {
  return slotted_grid_for(params).size() *
         (params.dimensions == 2 ? sizeof(Cell<2>) : sizeof(Cell<3>)) / sizeof(std::uint32_t);
}

// For the current device.
inline Placement place(const Params& params, const CudaOptions& options) {
  // Beyond this, too few warps fit on a multiprocessor, and its cache does better.
  constexpr std::size_t kMostSharedBytesPerWarp = std::size_t{16} * 1024;
  const unsigned team = options.team;
  const std::uint32_t teams_per_warp = std::max(1U, kWarpLanes / team);
  const std::uint32_t words = shared_words_of(params, team);
  const std::size_t warp_bytes = sizeof(std::uint32_t) * words * teams_per_warp;
  const bool cells = params.sites > kMostScannedByLane * team || options.search == Search::kCells ||
                     warp_bytes > (team > kWarpLanes ? kSharedBytes : kMostSharedBytesPerWarp);
  Placement placement{with_shape(params,
                                 [&]<class Shape>(std::type_identity<Shape>) {
                                   return ShapeKernels<Shape>::advance(params, cells);
                                 }),
                      teams_per_warp, cells ? 0 : words};
  if (team > kWarpLanes) return placement;

  // Small blocks pack a multiprocessor's shared memory best, but it holds only so many of them.
  int most_warps = 0;
  for (int warps = 1; warps <= int{kLargestBlock / kWarpLanes}; ++warps) {
    const std::size_t bytes = cells ? 0 : warps * warp_bytes;
    if (bytes > kSharedBytes) break;
    int blocks = 0;
    check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, placement.kernel,
                                                        warps * kWarpLanes, bytes),
          "asking how many blocks fit");
    if (blocks * warps <= most_warps) continue;
    most_warps = blocks * warps;
    placement.replicas_per_block = warps * teams_per_warp;
  }
  return placement;
}

// What a replica takes of the card's memory, when it keeps `batch` samples. Tiles keep no
// snapshots, but their lists and rows take several times the system's room, and so do the cells of
// a sample.
inline std::size_t bytes_per_replica(const Params& params, const Measures& measures,
                                     std::size_t batch) {
  const std::size_t positions = sizeof(std::uint32_t) * params.rows.all * params.dimensions;
  const std::size_t copies = params.tiling.is_on() ? 8 : batch;
  return (1 + copies) * positions +
         (params.tiling.is_on() ? 3 : 1) * sizeof(std::uint32_t) * cell_words_of(params) +
         sizeof(std::uint16_t) * params.sites + sizeof(ChainRecord) +
         batch * (8 + sizeof(TermSums)) +
         measures.channel_count *
             (8 + kLevels * sizeof(Recent) + sizeof(std::int32_t) * kLargestBatch);
}

}  // namespace chainswarm::gpu
