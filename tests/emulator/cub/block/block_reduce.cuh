// Stands in for CUB's reduction over a block.
#pragma once

#include <cuda_runtime.h>

#include <array>
#include <numeric>
#include <stdexcept>

namespace chainswarm::cub {

// As with the real one, only the first thread gets the sum, and a barrier must stand between two
// uses of one storage.
template <class T, unsigned Threads>
class BlockReduce {
 public:
  using TempStorage = std::array<T, Threads>;

  explicit BlockReduce(TempStorage& storage) : storage_(storage) {}

  T Sum(T value) {  // NOLINT(readability-identifier-naming)
    if (blockDim.x != Threads) throw std::logic_error("a reduction for a block of another size");
    storage_[threadIdx.x] = value;
    __syncthreads();
    return threadIdx.x == 0 ? std::accumulate(storage_.begin(), storage_.end(), T{0}) : ~T{0};
  }

 private:
  TempStorage& storage_;
};

}  // namespace chainswarm::cub
