// The kernels that cut systems into tiles and paste them back, and those of their samples that no
// shape has a part in.
#pragma once

#include "kernels/cuda/block_counts.cuh"
#include "kernels/tiles.hpp"

namespace chainswarm::gpu {

// Added to a particle's number, so that frozen ones sort last.
inline constexpr std::uint32_t kFrozenMark = 1U << 31U;

// Tiles are numbered through all replicas. Each has room for `capacity` particles.
struct RoundJob {
  Params params;
  Rows tile_layout;
  std::uint32_t capacity;
  std::uint32_t first_replica;
  std::uint32_t blocks_per_replica;  // of the kernel that lists
  std::uint64_t ticks;
  std::uint32_t* positions;
  ChainRecord* chains;
  TileCounts* counts;            // [tile]
  std::uint32_t* needed;         // the capacity, if this one is too small
  std::uint32_t* unsorted;       // [tile][slot]
  const std::uint32_t* members;  // the same, sorted
  std::uint32_t* tile_positions;
  ChainRecord* tile_chains;

  template <int Dim>
  [[nodiscard]] __device__ TiledSystem<Dim> system(std::uint32_t index) const {
    return system<Dim>(index, chains[index].steps);
  }
  template <int Dim>
  [[nodiscard]] __device__ TiledSystem<Dim> system(std::uint32_t index,
                                                   Counter<float> round) const {
    return {params, first_replica + index,
            reinterpret_cast<Point<float, Dim>*>(positions) + std::size_t{index} * params.rows.all,
            round};
  }
  template <int Dim>
  [[nodiscard]] __device__ Point<float, Dim>* rows_of(std::size_t tile) const {
    return reinterpret_cast<Point<float, Dim>*>(tile_positions) + tile * tile_layout.all;
  }
};

// A thread adds one particle to the lists of its tiles, in no particular order.
template <int Dim>
__global__ void __launch_bounds__(kTiledBlock) list_kernel(const __grid_constant__ RoundJob job) {
  const std::uint32_t index = blockIdx.x / job.blocks_per_replica;
  const std::uint32_t particle = blockIdx.x % job.blocks_per_replica * kTiledBlock + threadIdx.x;
  if (particle >= job.params.particles) return;
  const TiledSystem<Dim> system = job.system<Dim>(index);
  const Tiling& tiling = job.params.tiling;
  tiling.for_each_tile_of(
      system.centre_of(particle), system.origin(), [&](std::uint32_t number, bool is_free) {
        const std::size_t tile = std::size_t{index} * tiling.tiles() + number;
        if (is_free) atomicAdd(&job.counts[tile].free, 1U);
        const std::uint32_t slot = atomicAdd(&job.counts[tile].all, 1U);
        if (slot < job.capacity) {
          job.unsorted[tile * job.capacity + slot] = particle + (is_free ? 0 : kFrozenMark);
        } else {
          atomicMax(job.needed, slot + 1);
        }
      });
}

// A block fills one tile.
template <int Dim>
__global__ void __launch_bounds__(kTiledBlock) cut_kernel(const __grid_constant__ RoundJob job) {
  const std::size_t tile = blockIdx.x;
  const std::uint32_t tiles = job.params.tiling.tiles();
  const TiledSystem<Dim> system = job.system<Dim>(blockIdx.x / tiles);
  const TileCounts counts = job.counts[tile];
  for (std::uint32_t slot = threadIdx.x; slot < counts.all; slot += kTiledBlock)
    system.cut(job.members[tile * job.capacity + slot] & ~kFrozenMark, slot, job.rows_of<Dim>(tile),
               job.tile_layout);
  if (threadIdx.x == 0)
    job.tile_chains[tile] = system.begin_tile(blockIdx.x % tiles, counts, job.ticks,
                                              job.rows_of<Dim>(tile), job.tile_layout);
}

// A block empties one tile. Pasting does not depend on the round, which is counted here.
template <int Dim>
__global__ void __launch_bounds__(kTiledBlock) paste_kernel(const __grid_constant__ RoundJob job) {
  const std::size_t tile = blockIdx.x;
  const std::uint32_t tiles = job.params.tiling.tiles();
  const std::uint32_t index = blockIdx.x / tiles;
  const TiledSystem<Dim> system = job.system<Dim>(index, {});
  for (std::uint32_t slot = threadIdx.x; slot < job.counts[tile].free; slot += kTiledBlock)
    system.paste(job.members[tile * job.capacity + slot], slot, job.rows_of<Dim>(tile),
                 job.tile_layout, job.tile_chains[tile]);
  if (threadIdx.x != 0) return;
  add_counts(job.chains[index], job.tile_chains[tile],
             [](std::uint32_t& word, std::uint32_t amount) { return atomicAdd(&word, amount); });
  if (blockIdx.x % tiles == 0) job.chains[index].steps.add(1);
}

// Links the sites into their cells, and readies the sample's slot.
template <int Dim>
__global__ void __launch_bounds__(kTiledBlock)
    link_kernel(const __grid_constant__ TiledSampleJob job) {
  const MeasureJob& batch = job.batch;
  const std::uint32_t site = job.number();
  if (site < kTerms) batch.terms[job.slot()][site] = 0;
  if (site == 0)
    batch.virials[job.slot()] = static_cast<std::int64_t>(value_of(job.chains[job.index()].virial));
  if (site >= batch.params.sites) return;
  job.cells<Dim>().add(
      site, batch.snapshot<Dim>(job.index())[site],
      [](std::uint32_t& place, std::uint32_t value) { return atomicExch(&place, value); });
}

// Each pair is counted by its later site. The first sites of two bodies stand for their centres.
template <int Dim>
__global__ void __launch_bounds__(kTiledBlock)
    tiled_pair_kernel(const __grid_constant__ TiledSampleJob job) {
  const MeasureJob& batch = job.batch;
  const Params& params = batch.params;
  const BlockCounts counts(batch);
  if (const std::uint32_t site = job.number(); site < params.sites) {
    const Point<float, Dim>* const rows = batch.snapshot<Dim>(job.index());
    const Point<float, Dim> point = rows[site];
    const int species = batch.measures.species_of(site);
    const std::uint32_t each = params.body.sites;
    const std::uint32_t first = site - site % each;
    const bool has_centres = batch.measures.centre_bins > 0 && site == first;
    const float arm = safe_sqrt(dot(params.body.place[0], params.body.place[0]));
    const float reach = static_cast<float>(batch.measures.pair_bins) / kPairBinsPerLength;
    counts.add_to_profile(point);
    job.cells<Dim>().for_each_in(
        window_around<float, Dim>(point, {reach + (has_centres ? 2 * arm : 0), 0}), params.box,
        [&](std::uint32_t other) {
          if (other >= first) return;
          counts.add_pair(point, species, rows[other], other, params.box);
          if (has_centres && other % each == 0)
            counts.add_centres(rows, site / each, other / each, params.box);
        });
  }
  counts.add_to_group_of(job.index());
}

}  // namespace chainswarm::gpu
