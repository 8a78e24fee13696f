// Part of passes.cu, so that Thrust is compiled once.
#pragma once

#include "kernels/cuda/box_passes.hpp"
#include "kernels/cuda/for_each.cuh"
#include "src/moves/box_move.hpp"

namespace chainswarm::gpu {

// A warp's threads share one replica's words, and so read them side by side.
struct WordsOfReplica {
  static constexpr std::uint32_t kThreads = 32;

  std::size_t count;

  explicit WordsOfReplica(const Params& params)
      : count(std::size_t{params.rows.all} * params.dimensions) {}

  __device__ __forceinline__ void copy(std::uint32_t thread, const std::uint32_t* from,
                                       std::size_t source, std::uint32_t* to,
                                       std::size_t target) const {
    for (std::size_t i = thread % kThreads; i < count; i += kThreads)
      to[target * count + i] = from[source * count + i];
  }

  // Of a pass that copies so many replicas.
  template <class Work>
  void for_each_thread(std::uint32_t replicas, cudaStream_t stream, const Work& work) const {
    for_each_index(std::size_t{replicas} * kThreads, count, stream, work);
  }
};

struct ProposeBox {
  BoxMoveJob job;
  WordsOfReplica words;

  __device__ __forceinline__ void operator()(std::uint32_t thread) const {
    const std::uint32_t index = thread / WordsOfReplica::kThreads;
    words.copy(thread, job.own.positions, index, job.copies.positions, index);
    if (thread % WordsOfReplica::kThreads != 0) return;
    job.copies.chains[index] =
        BoxMove(job.params, job.range.first + index, job.own.positions + index * words.count,
                job.own.chains[index].box)
            .chain_of_copy();
  }
};

// The copy's count of accepted moves, which is 0 so far, gets the verdict.
struct JudgeBox {
  BoxMoveJob job;
  WordsOfReplica words;

  __device__ __forceinline__ void operator()(std::uint32_t index) const {
    ChainRecord& chain = job.own.chains[index];
    ChainRecord& of_copy = job.copies.chains[index];
    const BoxMove move(job.params, job.range.first + index, job.own.positions + index * words.count,
                       chain.box);
    of_copy.box.counts.accepted =
        one_if(move.accepts(of_copy, job.copies.positions + index * words.count, chain));
  }
};

struct TakeAcceptedCopy {
  ReplicaArrays own;
  ReplicaArrays copies;
  WordsOfReplica words;

  __device__ __forceinline__ void operator()(std::uint32_t thread) const {
    const std::uint32_t index = thread / WordsOfReplica::kThreads;
    if (copies.chains[index].box.counts.accepted != 0)
      words.copy(thread, copies.positions, index, own.positions, index);
  }
};

struct SetBoxClock {
  ChainRecord* chains;
  Counter<float> ticks;

  __device__ __forceinline__ void operator()(std::uint32_t index) const {
    chains[index].box.until_move_ticks = ticks;
  }
};

struct TakeSnapshot {
  ReplicaArrays own;
  WordsOfReplica words;
  std::uint32_t sample;
  std::uint32_t samples;
  std::uint32_t* snapshots;
  std::int64_t* virials;

  __device__ __forceinline__ void operator()(std::uint32_t thread) const {
    const std::size_t index = thread / WordsOfReplica::kThreads;
    const std::size_t slot = index * samples + sample;
    words.copy(thread, own.positions, index, snapshots, slot);
    if (thread % WordsOfReplica::kThreads == 0)
      virials[slot] = static_cast<std::int64_t>(value_of(own.chains[index].virial));
  }
};

// NOLINTBEGIN(misc-definitions-in-headers)
void propose_boxes(const BoxMoveJob& job, cudaStream_t stream) {
  const WordsOfReplica words(job.params);
  words.for_each_thread(job.range.count, stream, ProposeBox{job, words});
}

void settle_boxes(const BoxMoveJob& job, cudaStream_t stream) {
  const WordsOfReplica words(job.params);
  for_each_index(job.range.count, 16, stream, JudgeBox{job, words});
  words.for_each_thread(job.range.count, stream, TakeAcceptedCopy{job.own, job.copies, words});
}

void set_box_clocks(const BoxMoveJob& job, Counter<float> until_move_ticks, cudaStream_t stream) {
  for_each_index(job.range.count, 1, stream, SetBoxClock{job.own.chains, until_move_ticks});
}

void take_snapshots(const BoxMoveJob& job, std::uint32_t sample, const MeasureJob& batch,
                    std::uint32_t* snapshots, cudaStream_t stream) {
  const WordsOfReplica words(job.params);
  words.for_each_thread(
      job.range.count, stream,
      TakeSnapshot{job.own, words, sample, batch.samples, snapshots, batch.virials});
}
// NOLINTEND(misc-definitions-in-headers)

}  // namespace chainswarm::gpu
