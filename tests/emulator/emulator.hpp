// Runs CUDA kernels' own source on the host, one fiber for each thread of a block.
//
// A fiber runs alone until it reaches a collective or a barrier. So if a barrier is missing, some
// lane reads too early or too late in at least one of the orders below. The emulator is for tests:
// it says nothing about speed, and its streams are synchronous.
#pragma once

#include <cstdint>
#include <functional>

namespace emulator {

enum class LaneOrder : std::uint8_t { kForward, kBackward, kShuffled };

struct Machine {
  int devices = 1;
  LaneOrder order = LaneOrder::kForward;
  int calls_until_failure = -1;  // of the runtime; negative: never
};

// Also clears the counts of launches.
void configure(const Machine& wanted);

int launches_on(int device);

// What the stand-in for cuda_runtime.h is built on.
namespace detail {

int device_count();
bool call_fails();
bool set_device(int device);
void run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes,
              const std::function<void()>& kernel);

enum class Collective : std::uint8_t { kShuffle, kVote, kWarpBarrier };

// Waits for the whole warp, and returns the 32 words that its lanes gave.
const std::uint32_t* exchange(Collective kind, unsigned mask, std::uint32_t word);
void block_barrier();

}  // namespace detail
}  // namespace emulator
