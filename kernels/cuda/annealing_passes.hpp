// The passes by which a card weighs and resamples its populations (kernels/resampling.hpp).
#pragma once

#include "kernels/annealing.hpp"
#include "kernels/cuda/box_passes.hpp"

namespace chainswarm::gpu {

struct AnnealingJob {
  Params params;  // of the stage
  std::uint32_t stage;
  ReplicaRange range;
  std::uint32_t population_size;
  ReplicaArrays own;      // as the last stage left them
  ReplicaArrays weighed;  // their rescaled copies, or else the same
  float cooling;
  std::int64_t* running_sums;
  StageTally* tallies;  // by population
};

// Makes the copies, each with the order to rescale it to the stage's box.
void order_rescaling(const AnnealingJob& job, cudaStream_t stream);
// Fills in the running sums, and the tallies' weights.
void sum_weights(const AnnealingJob& job, cudaStream_t stream);
void gather_children(const AnnealingJob& job, ReplicaArrays children, cudaStream_t stream);
// After the children's chains, whose snapshots have these terms.
void tally_children(const AnnealingJob& job, ChainRecord* chains, const TermSums* terms,
                    const Measures* on_card, int energy_channel, cudaStream_t stream);

}  // namespace chainswarm::gpu
