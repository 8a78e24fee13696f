// Stands in for CUB, which only nvcc compiles. As there, only thread 0 gets the sum, and the
// storage needs a barrier before its next use.
#pragma once

#include <cuda_runtime.h>

#include <array>
#include <numeric>

namespace chainswarm::cub {

template <class T, int Threads>
class BlockReduce {
 public:
  using TempStorage = std::array<T, Threads>;

  explicit BlockReduce(TempStorage& storage) : storage_(storage) {}

  T Sum(T value) {  // NOLINT(readability-identifier-naming)
    storage_[threadIdx.x] = value;
    __syncthreads();
    return threadIdx.x == 0 ? std::accumulate(storage_.begin(), storage_.end(), T{}) : T{-12345};
  }

 private:
  TempStorage& storage_;
};

}  // namespace chainswarm::cub
