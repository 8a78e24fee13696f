// The event loop. It touches global memory only at its start, its end, and the ends of legs,
// unless the replica is too large for shared memory.
#pragma once

#include "kernels/cuda/cell_world.cuh"
#include "kernels/cuda/jobs.hpp"
#include "kernels/cuda/runtime.hpp"
#include "kernels/cuda/scan_world.cuh"
#include "src/moves/walk.hpp"
#include "src/state/features.hpp"

namespace chainswarm::gpu {

// Writes back all of the chain, but takes from memory the members that the model never changes, so
// that they need no registers in the loop.
template <class Model>
__device__ __forceinline__ void store_chain(ChainRecord chain, ChainRecord& stored) {
  const auto keep = [&]<class Member>(Member ChainRecord::* member) {
    using Words = std::array<std::uint32_t, sizeof(Member) / 4>;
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
  keep(&ChainRecord::box);
  keep(&ChainRecord::lineage);
  if constexpr (!provides(Model::Interactions::kFeatures, kSwapsFeature)) keep(&ChainRecord::swaps);
  stored = chain;
}

// Hard cores alone, between particles that are just their sites, need few registers.
template <class Model>
inline constexpr bool kIsLean = provides(kRadiiFeature, Model::Interactions::kFeatures) &&
                                !Model::Shape::kHasFrame && Model::Move::kId != kRelaxId;

// The replica that a thread works on, and where its rows are.
template <int Dim, bool Cells>
struct Seat {
  using Position = Point<float, Dim>;

  const AdvanceJob& job;
  std::uint32_t thread;

  [[nodiscard]] __device__ __forceinline__ std::uint32_t team_in_block() const {
    return thread >> (31 - __clz(static_cast<int>(job.team)));
  }
  [[nodiscard]] __device__ __forceinline__ std::uint32_t index() const {
    return (blockIdx.x * blockDim.x + thread) >> (31 - __clz(static_cast<int>(job.team)));
  }
  [[nodiscard]] __device__ __forceinline__ Position* rows_in(std::uint32_t* words,
                                                             std::size_t slot) const {
    return reinterpret_cast<Position*>(words) + slot * job.params.rows.all;
  }
  [[nodiscard]] __device__ __forceinline__ auto rows() const {
    if constexpr (Cells) {
      return rows_in(job.positions, index());
    } else {
      return SharedRows<Dim>{reinterpret_cast<std::uint32_t*>(block_memory) +
                                 std::size_t{team_in_block() * job.shared_words_per_replica},
                             plane_of(job.params)};
    }
  }

  // Shared among `lanes` threads, of which this is `lane`.
  __device__ __forceinline__ void copy_to(Position* to, unsigned lane, unsigned lanes) const {
    const auto from = rows();
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t i = lane; i < job.params.rows.all; i += lanes) to[i] = from[i];
  }

  [[nodiscard]] __device__ __forceinline__ auto world(const Team& team) const {
    if constexpr (Cells) {
      const std::size_t replica = index();
      return CellWorld<Dim>(
          team,
          {rows(), reinterpret_cast<Cell<Dim>*>(job.cells) + replica * job.grid.size(),
           job.next_spilled + replica * job.params.sites},
          job.grid, job.params, !job.cells_hold);
    } else {
      const Position* const stored = rows_in(job.positions, index());
      CHAINSWARM_NO_UNROLL
      for (std::uint32_t i = team.lane(); i < job.params.rows.all; i += job.team)
        rows().set(i, stored[i]);
      team.barrier();
      return ScanWorld<Dim>(team, rows(), job.params);
    }
  }
};

// The whole warp copies the rows of each team that has arrived. The other teams would only wait.
template <int Dim, bool Cells>
__device__ __forceinline__ void take_snapshots(const AdvanceJob& job, const ChainRecord& chain,
                                               bool arrived) {
  if (job.snapshots == nullptr) return;
  const bool is_due = arrived && job.legs.ends_in_sample(chain.legs_left);
  const std::uint32_t slot = Seat<Dim, Cells>{job, threadIdx.x}.index() * job.samples +
                             job.legs.sample_of(chain.legs_left);
  if (is_due && (threadIdx.x & (job.team - 1)) == 0)
    job.virials[slot] = static_cast<std::int64_t>(value_of(chain.virial));
  const bool leads = (threadIdx.x % kWarpLanes & (job.team - 1)) == 0;
  const unsigned lanes = job.team > kWarpLanes ? job.team : kWarpLanes;
  for (std::uint32_t due = __ballot_sync(kWholeWarp, static_cast<int>(is_due && leads));
       due != 0;) {
    const std::uint32_t leader = take_bit(due);
    const Seat<Dim, Cells> seat{job, (threadIdx.x & ~(kWarpLanes - 1)) + leader};
    seat.copy_to(
        seat.rows_in(job.snapshots, __shfl_sync(kWholeWarp, slot, static_cast<int>(leader))),
        threadIdx.x & (lanes - 1), lanes);
  }
}

// Eight blocks to a multiprocessor means at most 64 registers a thread.
template <class Model, bool Cells>
__global__ void __launch_bounds__(kLargestBlock, Cells || !kIsLean<Model> ? 4 : 8)
    advance_kernel(const __grid_constant__ AdvanceJob job) {
  constexpr int kDim = Model::Shape::kDim;
  const Team team(job.team);
  const Seat<kDim, Cells> seat{job, threadIdx.x};
  const std::uint32_t index = seat.index();
  ChainRecord chain = job.chains[index];
  if (job.begins && index < job.replicas) begin_legs(chain, job.legs);

  auto world = seat.world(team);
  walk<Model>(chain, world, job.first_replica + index, job.params, job.legs, job.most_steps,
              [&](bool arrived) { take_snapshots<kDim, Cells>(job, chain, arrived); });

  if constexpr (!Cells) seat.copy_to(seat.rows_in(job.positions, index), team.lane(), job.team);
  if (team.lane() == 0) {
    store_chain<Model>(chain, job.chains[index]);
    if (chain.legs_left != 0) atomicAdd(job.unfinished, 1U);
  }
}

}  // namespace chainswarm::gpu
