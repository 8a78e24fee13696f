// The event loop. It touches global memory only at its start, its end, and the ends of legs,
// unless the replica is too large for shared memory.
#pragma once

#include "kernels/cuda/jobs.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/team.cuh"
#include "src/moves/walk.hpp"
#include "src/state/features.hpp"

namespace chainswarm::gpu {

// Writes back all of the chain, but takes from memory the members that the model never changes, so
// that they need no registers in the loop.
template <class Model>
__device__ __forceinline__ void store_chain(ChainRecord chain, ChainRecord& stored) {
  const auto keep = [&]<class Member>(Member ChainRecord::* member) {
    using Words = std::array<std::uint32_t, sizeof(Member) / sizeof(std::uint32_t)>;
    if constexpr (kChecked) {
      Words now;
      Words before;
      std::memcpy(&now, &(chain.*member), sizeof now);
      std::memcpy(&before, &(stored.*member), sizeof before);
      for (std::size_t i = 0; i < now.size(); ++i) CHAINSWARM_EXPECT(now[i] == before[i]);
    }
    chain.*member = stored.*member;
  };
  Model::Move::for_each_idle(keep);
  if constexpr (!provides(Model::Interactions::kFeatures, kSwapsFeature)) keep(&ChainRecord::swaps);
  stored = chain;
}

// Hard cores alone, between particles that are just their sites, need few registers.
template <class Model>
inline constexpr bool kIsLean = provides(kRadiiFeature, Model::Interactions::kFeatures) &&
                                !Model::Shape::kHasFrame && Model::Move::kId != MoveId::kRelax;

// Eight blocks to a multiprocessor means at most 64 registers a thread.
template <class Model, bool Cells>
__global__ void __launch_bounds__(kLargestBlock, Cells || !kIsLean<Model> ? 4 : 8)
    advance_kernel(const __grid_constant__ AdvanceJob job) {
  constexpr int kDim = Model::Shape::kDim;
  using Position = Point<float, kDim>;
  const Team team(job.team);
  const std::uint32_t index = (blockIdx.x * blockDim.x + threadIdx.x) / job.team;
  const std::uint32_t sites = job.params.sites;
  const std::uint32_t rows = job.params.rows.all;

  const auto copy = [&](const Position* from, Position* to) {
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t i = team.lane(); i < rows; i += job.team) to[i] = from[i];
  };
  const auto row = [&](std::uint32_t* words, std::size_t number) {
    return reinterpret_cast<Position*>(words) + number * rows;
  };
  const bool in_shared = !Cells || job.shared_bytes_per_replica != 0;
  const std::uint32_t offset = threadIdx.x / job.team * job.shared_bytes_per_replica;
  Position* const positions =
      in_shared ? reinterpret_cast<Position*>(reinterpret_cast<char*>(block_memory) + offset)
                : row(job.positions, index);
  if (in_shared) copy(row(job.positions, index), positions);
  ChainRecord chain = job.chains[index];
  if (job.begins && index < job.replicas) begin_legs(chain, job.legs);
  team.barrier();

  auto world = [&] {
    if constexpr (Cells) {
      const std::size_t links = CellList<kDim>::links_needed(job.grid, sites);
      return CellWorld<kDim>(team, positions,
                             {in_shared ? reinterpret_cast<std::uint16_t*>(positions + rows)
                                        : job.links + index * links,
                              job.grid, sites},
                             in_shared || !job.links_hold);
    } else {
      return ScanWorld<kDim>(team, positions, sites);
    }
  }();
  walk<Model>(chain, world, job.first_replica + index, job.params, job.legs, job.most_steps,
              [&](bool /*arrived*/) {
                if (job.snapshots == nullptr) return;
                const std::uint32_t slot = (index + 1) * job.legs.count - chain.legs_left;
                copy(positions, row(job.snapshots, slot));
                if (team.lane() == 0)
                  job.virials[slot] = static_cast<std::int64_t>(value_of(chain.virial));
              });

  if (in_shared) copy(positions, row(job.positions, index));
  if (team.lane() == 0) {
    store_chain<Model>(chain, job.chains[index]);
    if (chain.legs_left != 0) atomicAdd(job.unfinished, 1U);
  }
}

}  // namespace chainswarm::gpu
