#include "tests/emulator/emulator.hpp"

#include <cuda_runtime.h>

#include <algorithm>
#include <array>
#include <atomic>
#include <boost/context/fiber.hpp>
#include <numeric>
#include <random>
#include <span>
#include <stdexcept>
#include <vector>

namespace chainswarm::gpu {
// The dynamic shared memory that the kernels declare.
alignas(16) thread_local std::uint64_t block_memory[emulator::kSharedBytesOfBlock / 8];
}  // namespace chainswarm::gpu

namespace emulator {
namespace {

namespace context = boost::context;
using chainswarm::blockDim;
using chainswarm::blockIdx;
using chainswarm::threadIdx;
using detail::Collective;

constexpr unsigned kWarp = 32;

Machine present;
std::atomic<int> calls_left{-1};
std::array<std::atomic<int>, 8> launches;
thread_local int current_device = 0;

class Block {
 public:
  Block(unsigned threads, const std::function<void()>& kernel)
      : lanes_(threads), warps_(threads / kWarp), order_(threads) {
    std::iota(order_.begin(), order_.end(), 0);
    if (present.order == LaneOrder::kBackward) std::ranges::reverse(order_);
    for (Lane& lane : lanes_) {
      lane.fiber = context::fiber([&lane, &kernel](context::fiber&& scheduler) {
        lane.scheduler = std::move(scheduler);
        kernel();
        lane.state = kExited;
        return std::move(lane.scheduler);
      });
    }
  }

  void run() {
    while (std::ranges::any_of(lanes_, [](const Lane& lane) { return lane.state != kExited; })) {
      if (present.order == LaneOrder::kShuffled) std::ranges::shuffle(order_, shuffler_);
      for (const unsigned thread : order_) {
        Lane& lane = lanes_[thread];
        if (lane.state != kRunnable) continue;
        threadIdx.x = thread;
        lane.fiber = std::move(lane.fiber).resume();
      }
      release();
    }
  }

  const std::uint32_t* exchange(Collective kind, unsigned mask, std::uint32_t word) {
    const unsigned thread = threadIdx.x;
    Lane& lane = lanes_[thread];
    lane.kind = kind;
    lane.mask = mask;
    lane.word = word;
    wait(kInCollective);
    return warps_[thread / kWarp].data();
  }

  bool barrier(bool vote) {
    lanes_[threadIdx.x].word = vote ? 1 : 0;
    wait(kAtBarrier);
    return any_vote_;
  }

 private:
  enum State : std::uint8_t { kRunnable, kInCollective, kAtBarrier, kExited };
  struct Lane {
    context::fiber scheduler;
    context::fiber fiber;
    State state = kRunnable;
    Collective kind = Collective::kWarpBarrier;
    unsigned mask = 0;
    std::uint32_t word = 0;
  };

  void wait(State state) {
    Lane& lane = lanes_[threadIdx.x];
    lane.state = state;
    lane.scheduler = std::move(lane.scheduler).resume();
  }

  void release() {
    bool released = false;
    for (std::size_t warp = 0; warp < warps_.size(); ++warp) {
      const std::span lanes(&lanes_[warp * kWarp], kWarp);
      if (std::ranges::count(lanes, kInCollective, &Lane::state) == 0) continue;
      for (unsigned i = 0; i < kWarp; ++i) {
        if (lanes[i].state != kInCollective || lanes[i].kind != lanes[0].kind ||
            lanes[i].mask != ~0U) {
          throw std::logic_error("the lanes of a warp did not all reach the same collective");
        }
        warps_[warp][i] = lanes[i].word;
        lanes[i].state = kRunnable;
      }
      released = true;
    }
    if (released || std::ranges::count(lanes_, kAtBarrier, &Lane::state) == 0) return;
    any_vote_ = std::ranges::count(lanes_, 1U, &Lane::word) > 0;
    for (Lane& lane : lanes_) {
      if (lane.state != kAtBarrier)
        throw std::logic_error("a thread left before its block's barrier");
      lane.state = kRunnable;
    }
  }

  std::vector<Lane> lanes_;
  std::vector<std::array<std::uint32_t, kWarp>> warps_;
  std::vector<unsigned> order_;
  std::minstd_rand shuffler_{1};
  bool any_vote_ = false;
};

decltype(launches) contexts;
decltype(launches) blocks_run;
thread_local Block* running_block = nullptr;

}  // namespace

void configure(const Machine& wanted) {
  present = wanted;
  calls_left = wanted.calls_until_failure;
  counts().device_waits = counts().stream_waits = 0;
  counts().bytes_uploaded = 0;
  for (auto& count : launches) count = 0;
  for (auto& count : contexts) count = 0;
  for (auto& count : blocks_run) count = 0;
}

Counts& counts() {
  static Counts only{};
  return only;
}

const Machine& machine() { return present; }
int blocks_on(int device) { return blocks_run.at(device); }
int contexts_on(int device) { return contexts.at(device); }

int launches_on(int device) { return launches.at(device); }

namespace detail {

int device_count() { return present.devices; }

bool call_fails() {
  if (calls_left < 0) return present.sticky && present.calls_until_failure >= 0;
  return calls_left-- == 0;
}

bool set_device(int device) {
  current_device = device;
  if (device >= 0 && device < present.devices) contexts.at(device) = 1;
  return device >= 0 && device < present.devices;
}

int device() { return current_device; }

bool has(Fault fault) {
  return present.fault == fault && current_device == present.faulty_device &&
         launches.at(current_device) > present.sound_launches;
}

void run_grid(unsigned blocks, unsigned threads, std::size_t shared_bytes,
              const std::function<void()>& kernel) {
  const std::span shared = std::as_writable_bytes(std::span(chainswarm::gpu::block_memory));
  if (blocks == 0 || blocks >> 31U != 0 || threads % kWarp != 0 || threads > 1024 ||
      shared_bytes + present.static_shared_bytes > kSharedBytesOfBlock)
    throw std::logic_error("impossible launch");
  if (present.on_launch) present.on_launch({blocks, threads, shared_bytes});
  ++launches.at(current_device);
  blocks_run.at(current_device) += static_cast<int>(blocks);
  blockDim.x = threads;
  // A real block finds shared memory dirty. Beyond its share, the dirt must be left as it was.
  constexpr std::byte kDirt{0xA5};
  for (unsigned block = 0; block < blocks && present.runs_kernels; ++block) {
    blockIdx.x = present.order == LaneOrder::kForward ? block : blocks - 1 - block;
    std::ranges::fill(shared, kDirt);
    Block threads_of_block(threads, kernel);
    running_block = &threads_of_block;
    threads_of_block.run();
    running_block = nullptr;
    if (std::ranges::any_of(shared.subspan(shared_bytes),
                            [](std::byte byte) { return byte != kDirt; })) {
      throw std::logic_error("a block wrote beyond its shared memory");
    }
  }
}

const std::uint32_t* exchange(Collective kind, unsigned mask, std::uint32_t word) {
  return running_block->exchange(kind, mask, word);
}

bool block_barrier(bool vote) { return running_block->barrier(vote); }

}  // namespace detail
}  // namespace emulator
