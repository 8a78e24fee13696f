// A plain pass over some array, launched by Thrust.
#pragma once

#include <thrust/for_each.h>
#include <thrust/iterator/counting_iterator.h>
#include <thrust/system/cuda/execution_policy.h>
#include <thrust/system_error.h>

#include "kernels/cuda/card.hpp"

namespace chainswarm::gpu {

// Calls work(i) on the card, for each i below `count`. `cost` is that of one call (card.hpp).
template <class Work>
void for_each_index(std::size_t count, std::size_t cost, cudaStream_t stream, const Work& work) {
  const std::size_t at_once = tasks_per_launch(cost);
  try {
    for (std::size_t first = 0; first < count; first += at_once) {
      thrust::for_each_n(thrust::cuda::par_nosync.on(stream),
                         thrust::counting_iterator<std::uint32_t>(first),
                         static_cast<std::uint32_t>(std::min(at_once, count - first)), work);
    }
  } catch (const thrust::system_error& error) {
    check(static_cast<cudaError_t>(error.code().value()), "launching a pass");
  }
}

}  // namespace chainswarm::gpu
