// Stands in for CUB's sort of many lists at once.
#pragma once

#include <cuda_runtime.h>

namespace chainswarm::cub {

struct DeviceSegmentedSort {
  // NOLINTNEXTLINE(readability-identifier-naming)
  static cudaError_t SortKeys(void* scratch, std::size_t& bytes, const std::uint32_t* keys,
                              std::uint32_t* sorted, int /*count*/, int lists, const int* begins,
                              const int* ends, cudaStream_t /*stream*/) {
    return emulated_call([&] {
      if (scratch == nullptr) return void(bytes = 1);
      for (int list = 0; list < lists; ++list)
        std::partial_sort_copy(keys + begins[list], keys + ends[list], sorted + begins[list],
                               sorted + ends[list]);
    });
  }
};

}  // namespace chainswarm::cub
