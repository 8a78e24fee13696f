// Stands in for CUB, which only nvcc compiles. As there, neither method has a barrier.
#pragma once

#include <cuda_runtime.h>

// NOLINTBEGIN(readability-identifier-naming)
namespace chainswarm::cub {

enum BlockHistogramAlgorithm : std::uint8_t { BLOCK_HISTO_ATOMIC };

template <class T, int Threads, int Items, int Bins, BlockHistogramAlgorithm>
class BlockHistogram {
 public:
  struct TempStorage {};

  explicit BlockHistogram(TempStorage& /*storage*/) {}

  void InitHistogram(unsigned* counts) {
    for (unsigned bin = threadIdx.x; bin < Bins; bin += Threads) counts[bin] = 0;
  }
  void Composite(T (&items)[Items], unsigned* counts) {
    for (const T item : items) ++counts[item];
  }
};

}  // namespace chainswarm::cub
// NOLINTEND(readability-identifier-naming)
