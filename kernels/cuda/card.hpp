// What the current card allows a launch, and how long one may last.
#pragma once

#include <algorithm>

#include "kernels/cuda/runtime.hpp"

namespace chainswarm::gpu {

// The shared memory that a launch may ask for: a block's limit, less what the kernel declares, in
// whole units of block_memory's alignment.
template <class Kernel>
std::size_t shared_room(Kernel kernel) {
  cudaFuncAttributes needs{};
  check(cudaFuncGetAttributes(&needs, kernel), "asking what a kernel needs");
  return (card_attribute(cudaDevAttrMaxSharedMemoryPerBlock) - needs.sharedSizeBytes) / 16 * 16;
}

// Of so many threads and bytes, that one multiprocessor holds at once.
template <class Kernel>
int resident_blocks(Kernel kernel, unsigned threads, std::size_t shared_bytes) {
  int blocks = 0;
  check(cudaOccupancyMaxActiveBlocksPerMultiprocessor(&blocks, kernel, static_cast<int>(threads),
                                                      shared_bytes),
        "asking how many blocks fit");
  return blocks;
}

// No launch may be long, because a workstation's display watchdog would end it. Costs are in
// units of one thread's look at one pair of sites, which is about 25 instructions. A multiprocessor
// that issues four instructions of a warp in a cycle, at 1.4 GHz, gets through this many in 40 ms.
inline constexpr std::size_t kCostOfLaunch = std::size_t{1} << 28U;

// How many blocks or threads of this cost one launch may have.
inline std::size_t tasks_per_launch(std::size_t cost) {
  return card_attribute(cudaDevAttrMultiProcessorCount) *
         std::max<std::size_t>(1, kCostOfLaunch / cost);
}

// A kernel, and how its blocks are dealt out to launches.
template <class Job>
struct PacedKernel {
  void (*kernel)(Job);
  LaunchShape largest;

  PacedKernel(void (*function)(Job), unsigned threads, std::size_t shared_words,
              std::size_t cost_of_block)
      : kernel(function),
        largest{tasks_per_launch(cost_of_block), threads, shared_words * sizeof(std::uint32_t)} {}

  // Runs the blocks from `first` to `end`. The job tells a launch where its own begin.
  void run(Job job, std::size_t first, std::size_t end, cudaStream_t stream) const {
    for (; first < end; first += largest.blocks) {
      job.first_block = static_cast<std::uint32_t>(first);
      launch(kernel, {std::min(largest.blocks, end - first), largest.threads, largest.shared_bytes},
             stream, job);
    }
  }
};

}  // namespace chainswarm::gpu
