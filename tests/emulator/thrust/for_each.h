// Stands in for what kernels/cuda uses of Thrust.
#pragma once

#include <cuda_runtime.h>

#include <system_error>

// NOLINTBEGIN(readability-identifier-naming)
namespace chainswarm::thrust {

using std::system_error;

template <class T>
struct counting_iterator {
  explicit counting_iterator(T start) : first(start) {}
  T first;
};

namespace cuda {
inline constexpr struct {
  static cudaStream_t on(cudaStream_t stream) { return stream; }
} par_nosync;
}  // namespace cuda

// From the last to the first, since no order is promised.
template <class T, class Work>
void for_each_n(cudaStream_t /*stream*/, counting_iterator<T> from, T count, const Work& work) {
  const cudaError_t status = emulated_call([&] {
    while (emulator::machine().runs_kernels && count > 0) work(from.first + --count);
  });
  if (status != cudaSuccess) throw system_error(status, std::generic_category());
}

}  // namespace chainswarm::thrust
// NOLINTEND(readability-identifier-naming)
