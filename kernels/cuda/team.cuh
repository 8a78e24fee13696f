// A team of lanes advances one replica (the World of src/state/world.hpp).
//
// Every lane of the team holds the same chain and computes the same move. They share out only the
// search. A team is a power of two of a warp's lanes, or a whole block, chosen at run time. Every
// collective here is entered by all lanes of the warp, and gives each team's result to all its
// lanes.
#pragma once

#include <cuda_runtime.h>

#include "src/state/world.hpp"

namespace chainswarm::gpu {

inline constexpr unsigned kWarpLanes = 32;
inline constexpr unsigned kWholeWarp = 0xffffffffU;
inline constexpr unsigned kLargestBlock = 128;

// Its width is chosen at run time. CUB's warp collectives would need the loop compiled for each.
class Team {
 public:
  __device__ __forceinline__ explicit Team(unsigned width)
      : width_(width), lane_(threadIdx.x & (width - 1)) {}

  [[nodiscard]] __device__ __forceinline__ unsigned width() const { return width_; }
  [[nodiscard]] __device__ __forceinline__ unsigned lane() const { return lane_; }

  [[nodiscard]] __device__ __forceinline__ Event<float> earliest(const Event<float>& event) const {
    const std::uint64_t first =
        reduce(event.order(), [](std::uint64_t a, std::uint64_t b) { return a < b ? a : b; });
    return {from_bits(static_cast<std::uint32_t>(first >> 32U)), static_cast<std::uint32_t>(first)};
  }

  [[nodiscard]] __device__ __forceinline__ std::uint32_t total(std::uint32_t sum) const {
    return reduce(sum, [](std::uint32_t a, std::uint32_t b) { return a + b; });
  }

  [[nodiscard]] __device__ __forceinline__ std::uint32_t saturated_total(std::uint32_t sum) const {
    return reduce(sum, [](std::uint32_t a, std::uint32_t b) { return saturated_sum(a, b); });
  }

  // Of the whole warp, whose teams stay in step. The warps of a block's team all agree.
  static __device__ __forceinline__ bool anyone(bool mask) {
    return __any_sync(kWholeWarp, static_cast<int>(mask)) != 0;
  }

  __device__ __forceinline__ void barrier() const {
    if (width_ > kWarpLanes) {
      __syncthreads();
    } else {
      __syncwarp();
    }
  }

 private:
  template <class T, class Combine>
  [[nodiscard]] __device__ __forceinline__ T reduce(T value, Combine combine) const {
    const auto with_lane = [&](int flip) {
      value = combine(value, __shfl_xor_sync(kWholeWarp, value, flip));
    };
    with_lane(1);
    if (width_ == 2) return value;
    with_lane(2);
    if (width_ == 4) return value;
    with_lane(4);
    if (width_ == 8) return value;
    with_lane(8);
    if (width_ == 16) return value;
    with_lane(16);
    if (width_ == kWarpLanes) return value;
    __shared__ std::array<T, kLargestBlock / kWarpLanes> of_warps;
    __syncthreads();
    if (lane_ % kWarpLanes == 0) of_warps[lane_ / kWarpLanes] = value;
    __syncthreads();
    return combine(combine(of_warps[0], of_warps[1]), combine(of_warps[2], of_warps[3]));
  }

  unsigned width_;
  unsigned lane_;
};

}  // namespace chainswarm::gpu
