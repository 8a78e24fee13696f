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

// A card's limits, from the CUDA C++ Programming Guide, "Technical Specifications per Compute
// Capability". The last three are of one multiprocessor.
struct Card {
  int compute_capability = 80;
  std::size_t shared_bytes = 65536;
  int most_blocks = 16;
  int most_threads = 1024;
};
inline constexpr std::size_t kSharedBytesOfBlock = std::size_t{48} * 1024;  // on every card

// An instruction that gives wrong results.
enum class Fault : std::uint8_t { kNone, kDotProduct, kWarpSum, kAtomic32, kAtomic64 };

struct Launch {
  unsigned blocks;
  unsigned threads;
  std::size_t shared_bytes;
};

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
  Card card{};
  std::size_t static_shared_bytes = 288;  // that every kernel is said to declare
  bool runs_kernels = true;               // otherwise launches are only held against the limits
  std::function<void(const Launch&)> on_launch = nullptr;
  Fault fault = Fault::kNone;
  int faulty_device = 0;
  int sound_launches = 0;  // of that device, before the fault sets in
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
int device();
bool has(Fault fault);
void run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes,
              const std::function<void()>& kernel);

enum class Collective : std::uint8_t { kShuffle, kVote, kWarpBarrier };

// Waits for the whole warp, and returns the 32 words that its lanes gave.
const std::uint32_t* exchange(Collective kind, unsigned mask, std::uint32_t word);
// Returns whether any thread came with a true vote.
bool block_barrier(bool vote = false);

}  // namespace detail
}  // namespace emulator
