// Fits the kernels that measure snapshots to the card, and launches them.
#pragma once

#include "generated/shapes.hpp"
#include "kernels/cuda/card.hpp"
#include "kernels/cuda/jobs.hpp"

namespace chainswarm::gpu {

// Of a search round one site, whose pairs cost about four looks each (card.hpp).
inline std::size_t cost_of_search(const Params& params, double reach) {
  constexpr std::size_t kCostOfBonds = 400;
  const double share = std::pow(2 * reach, params.dimensions) / params.crowded_volume;
  return kCostOfBonds + static_cast<std::size_t>(4 * params.sites * std::min(1.0, share));
}

// Finds the terms of snapshots, with or without their sites' bonds.
class TermFinder {
 public:
  TermFinder(const Params& params, bool with_bonds)
      : kernel_(with_shape(params,
                           [&]<class Shape>(std::type_identity<Shape>) {
                             return ShapeKernels<Shape>::observe(with_bonds);
                           }),
                snapshot_block(params), 0,
                (params.sites +
                 std::size_t{params.insertions.count} * kMostSpecies * params.body.sites) *
                    cost_of_search(params, params.pairs.range)) {
    if (!with_bonds && !params.has_pairs_to_measure()) return;
    const std::size_t room = shared_room(kernel_.kernel);
    search_.is_on = true;
    // The cells must fit, however coarse. The sites join them if they can, as a small system's do.
    if (snapshot_block(params) != kSmallSnapshotBlock) {
      search_.grid = grid_for(params, 2);
      for (double sites = 3; search_.bytes(params) > room && search_.grid.size() > 1; sites *= 1.5)
        search_.grid = grid_for(params, sites);
    }
    search_.sites_are_shared = true;
    search_.sites_are_shared = search_.bytes(params) <= room;
    kernel_.largest.shared_bytes = search_.bytes(params);
  }

  void run(MeasureJob job, std::size_t first_slot, std::size_t end, cudaStream_t stream) const {
    job.search = search_;
    kernel_.run(job, first_slot, end, stream);
  }

 private:
  PacedKernel<MeasureJob> kernel_;
  SnapshotSearch search_{};
};

class SnapshotObserver {
 public:
  SnapshotObserver(const Params& params, const Measures& measures)
      : with_bonds_(params, true),
        without_bonds_(params, false),
        pairs_(with_shape(params,
                          []<class Shape>(std::type_identity<Shape>) {
                            return ShapeKernels<Shape>::pairs();
                          }),
               snapshot_block(params), measures.counts(),
               std::size_t{params.sites + 64} * params.sites / 2 + measures.counts()) {}

  // The first `bond_replicas` find their sites' bonds.
  void observe(MeasureJob job, std::size_t bond_replicas, cudaStream_t stream) const {
    const std::size_t bond_slots = bond_replicas * job.samples;
    with_bonds_.run(job, 0, bond_slots, stream);
    without_bonds_.run(job, bond_slots, std::size_t{job.replicas} * job.samples, stream);

    const std::uint32_t stride = job.measures.pair_stride;
    job.first_pair_sample = (stride - job.first_sample % stride) % stride;
    if (job.first_pair_sample >= job.samples) return;
    job.pair_samples = (job.samples - job.first_pair_sample - 1) / stride + 1;
    pairs_.run(job, 0, std::size_t{job.replicas} * job.pair_samples, stream);
  }

 private:
  TermFinder with_bonds_;
  TermFinder without_bonds_;
  PacedKernel<MeasureJob> pairs_;  // for g(r), which looks at all of them
};

}  // namespace chainswarm::gpu
