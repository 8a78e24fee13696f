// The passes round a rescaling, by which boxes move on a card (src/moves/box_move.hpp).
#pragma once

#include "kernels/cuda/jobs.hpp"
#include "kernels/swarm.hpp"

namespace chainswarm::gpu {

// Some replicas in a card's memory.
struct ReplicaArrays {
  std::uint32_t* positions;
  ChainRecord* chains;
};

struct BoxMoveJob {
  Params params;
  ReplicaRange range;
  ReplicaArrays own;
  ReplicaArrays copies;
};

// Makes the copies, each with the order to rescale it.
void propose_boxes(const BoxMoveJob& job, cudaStream_t stream);
// Takes over the copies that are accepted.
void settle_boxes(const BoxMoveJob& job, cudaStream_t stream);

void set_box_clocks(const BoxMoveJob& job, Counter<float> until_move_ticks, cudaStream_t stream);

// Fills in one of the batch's samples, as an event loop would.
void take_snapshots(const BoxMoveJob& job, std::uint32_t sample, const MeasureJob& batch,
                    std::uint32_t* snapshots, cudaStream_t stream);

}  // namespace chainswarm::gpu
