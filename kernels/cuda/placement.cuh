// How replicas are laid over blocks and memory.
#pragma once

#include "generated/shapes.hpp"
#include "kernels/cuda/card.hpp"
#include "kernels/cuda/cell_world.cuh"
#include "kernels/cuda/jobs.hpp"
#include "kernels/cuda/scan_world.cuh"
#include "kernels/engine.hpp"

namespace chainswarm::gpu {

struct Placement {
  AdvanceKernel kernel;
  std::uint32_t replicas_per_block;
  std::uint32_t shared_words_per_replica;  // 0 with cells
  std::uint32_t resident_replicas;         // of one multiprocessor

  [[nodiscard]] bool has_cells() const { return shared_words_per_replica == 0; }
};

inline std::size_t cell_words_of(const Params& params) {
  return slotted_grid_for(params).size() *
         (params.dimensions == 2 ? sizeof(Cell<2>) : sizeof(Cell<3>)) / sizeof(std::uint32_t);
}

// For the current device.
inline Placement place(const Params& params, unsigned team, Search search = Search::kAuto) {
  // Beyond this, too few warps fit on a multiprocessor, and its cache does better.
  constexpr std::size_t kMostSharedBytesPerWarp = std::size_t{16} * 1024;
  const auto kernel_with = [&](bool cells) {
    if (const AdvanceKernel guest = guest_kernel(params, cells)) return guest;
    return with_shape(params, [&]<class Shape>(std::type_identity<Shape>) {
      return ShapeKernels<Shape>::advance(params, cells);
    });
  };
  // A block has whole warps and whole teams, and so a number of these units.
  const unsigned unit_threads = std::max(team, kWarpLanes);
  const std::uint32_t unit_replicas = unit_threads / team;
  const std::uint32_t words = shared_words_of(params, team);
  const std::size_t unit_bytes = sizeof(std::uint32_t) * words * unit_replicas;
  const std::size_t room = shared_room(kernel_with(false));
  const bool cells =
      search == Search::kCells || params.sites > kMostScannedByLane * team ||
      unit_bytes > std::min(room, kMostSharedBytesPerWarp * (unit_threads / kWarpLanes));

  // Small blocks pack a multiprocessor's shared memory best, but it holds only so many of them.
  Placement placement{kernel_with(cells), unit_replicas, cells ? 0 : words, 0};
  for (unsigned units = 1; units * unit_threads <= kLargestBlock; ++units) {
    const std::size_t bytes = cells ? 0 : units * unit_bytes;
    if (bytes > room) break;
    const std::uint32_t resident =
        resident_blocks(placement.kernel, units * unit_threads, bytes) * units * unit_replicas;
    if (resident <= placement.resident_replicas) continue;
    placement.resident_replicas = resident;
    placement.replicas_per_block = units * unit_replicas;
  }
  return placement;
}

// The team that most likely wins on a full card, by the model of docs/performance.md: the narrowest
// whose replicas lie in shared memory, unless it needs a whole warp for that.
inline unsigned likely_team(const Params& params) {
  constexpr unsigned kTeamWithCells = 4;
  for (unsigned team = kTeams.front(); team < kWarpLanes; team *= 2) {
    if (!place(params, team).has_cells()) return team;
  }
  return kTeamWithCells;
}

// What a replica takes of the card's memory, when it keeps `batch` samples. Tiles keep no
// snapshots, but their lists and rows take several times the system's room, and so do the cells of
// a sample.
inline std::size_t bytes_per_replica(const Params& params, const Measures& measures,
                                     std::size_t batch) {
  const std::size_t positions = sizeof(std::uint32_t) * params.rows.all * params.dimensions;
  const std::size_t copies = params.tiling.is_on() ? 8 : batch;
  const std::size_t of_loop =
      positions + (params.tiling.is_on() ? 3 : 1) * sizeof(std::uint32_t) * cell_words_of(params) +
      sizeof(std::uint16_t) * params.sites + sizeof(ChainRecord);
  return (params.box_moves.is_on() ? 2 : 1) * of_loop + copies * positions +
         batch * (8 + sizeof(TermSums)) +
         measures.channel_count *
             (8 + kLevels * sizeof(Recent) + sizeof(std::int32_t) * kLargestBatch);
}

}  // namespace chainswarm::gpu
