// Runs CUDA kernels' own source on the host, one fiber for each thread of a block.
//
// A fiber runs alone until it reaches a collective or a barrier. So if a barrier is missing, some
// lane reads too early or too late in at least one of the orders below. The emulator is for tests:
// it says nothing about speed, and its streams are synchronous.
#pragma once

#include <atomic>
#include <cstdint>
#include <functional>

namespace emulator {

enum class LaneOrder : std::uint8_t { kForward, kBackward, kShuffled };

struct Machine {
  int devices = 1;
  LaneOrder order = LaneOrder::kForward;
  int calls_until_failure = -1;  // of the runtime; negative: never
  bool sticky = false;           // every later call fails too
  int busy_device = -1;
  bool has_code = true;
  int size_of_first = 1;  // the others have one multiprocessor
  std::size_t free_bytes = std::size_t{4} << 30U;
  int driver_version = 13000;  // 0: none
  bool has_pool = true;
};

struct Counts {
  std::atomic<int> device_waits;  // calls that wait for every stream
  std::atomic<int> stream_waits;
  std::atomic<std::size_t> bytes_uploaded;
};
Counts& counts();

// Also clears the counts.
void configure(const Machine& wanted);

const Machine& machine();
int launches_on(int device);
int blocks_on(int device);
int contexts_on(int device);  // whether it has been opened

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
