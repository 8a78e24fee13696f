// Stands in for CUB's running sum over a block.
#pragma once

#include <cuda_runtime.h>

#include <array>
#include <numeric>
#include <stdexcept>

namespace chainswarm::cub {

// As with the real one, a barrier must stand between two uses of one storage.
template <class T, unsigned Threads>
class BlockScan {
 public:
  using TempStorage = std::array<T, Threads>;

  explicit BlockScan(TempStorage& storage) : storage_(storage) {}

  void InclusiveSum(T value, T& running, T& total) {  // NOLINT(readability-identifier-naming)
    if (blockDim.x != Threads) throw std::logic_error("a scan for a block of another size");
    storage_[threadIdx.x] = value;
    __syncthreads();
    running = std::accumulate(storage_.begin(), storage_.begin() + threadIdx.x + 1, T{0});
    total = std::accumulate(storage_.begin(), storage_.end(), T{0});
  }

 private:
  TempStorage& storage_;
};

}  // namespace chainswarm::cub
