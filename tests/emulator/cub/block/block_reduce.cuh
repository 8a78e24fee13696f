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

  // NOLINTBEGIN(readability-identifier-naming)
  T Sum(T value) { return Reduce(value, std::plus{}); }

  template <class Combine>
  T Reduce(T value, Combine combine) {
    if (blockDim.x != Threads) throw std::logic_error("a reduction for a block of another size");
    storage_[threadIdx.x] = value;
    __syncthreads();
    return threadIdx.x == 0 ? std::accumulate(storage_.begin() + 1, storage_.end(), value, combine)
                            : T{-1};
  }
  // NOLINTEND(readability-identifier-naming)

 private:
  TempStorage& storage_;
};

}  // namespace chainswarm::cub
