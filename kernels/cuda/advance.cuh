// The event loop. It touches global memory only at its start, its end, and the ends of legs,
// unless the replica is too large for shared memory.
#pragma once

#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/team.cuh"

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

// Members that the model never changes are left alone, and so need no registers.
template <class Model>
__device__ __forceinline__ void store_chain(const ChainRecord& chain, ChainRecord& stored) {
  stored.legs_left = chain.legs_left;
  stored.until_leg_end = chain.until_leg_end;
  stored.steps = chain.steps;
  stored.events = chain.events;
  if constexpr (Model::Flow::kId != FlowId::kMetropolis) {
    stored.active = chain.active;
    for_index<Model::Shape::kDim>([&](int k) { stored.direction[k] = chain.direction[k]; });
    stored.modifier = chain.modifier;
    stored.stalled_steps = chain.stalled_steps;
    stored.stalls = chain.stalls;
    stored.until_refresh = chain.until_refresh;
    stored.virial = chain.virial;
  }
  if constexpr (Model::Potential::kGeneral && !Model::Shape::kHasAngle) {
    stored.swaps = chain.swaps;
    stored.swapped = chain.swapped;
  }
  if constexpr (Model::Flow::kTurns || Model::Flow::kId == FlowId::kPacking) {
    stored.turned = chain.turned;
    stored.free_orbits = chain.free_orbits;
  }
  if constexpr (Model::Flow::kProposes) {
    stored.proposals = chain.proposals;
    stored.accepted = chain.accepted;
  }
}

// Eight blocks to a multiprocessor means at most 64 registers a thread.
template <class Model, bool Cells>
__global__ void __launch_bounds__(kLargestBlock, Cells || Model::Potential::kGeneral ? 4 : 8)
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
