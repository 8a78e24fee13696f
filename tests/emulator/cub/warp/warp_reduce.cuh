// Stands in for CUB's reduction over a warp.
#pragma once

#include <cuda_runtime.h>

namespace chainswarm::cub {

// As with the real one, only the first lane gets the sum.
template <class T>
struct WarpReduce {
  struct TempStorage {};

  explicit WarpReduce(TempStorage& /*storage*/) {}

  T Sum(T value) {  // NOLINT(readability-identifier-naming)
    auto sum = static_cast<std::uint64_t>(value);
    for (unsigned flip = 1; flip < 32; flip *= 2) sum += __shfl_xor_sync(~0U, sum, flip);
    return static_cast<T>(
        threadIdx.x % 32 == 0 && !emulator::detail::has(emulator::Fault::kWarpSum) ? sum : ~sum);
  }
};

}  // namespace chainswarm::cub
