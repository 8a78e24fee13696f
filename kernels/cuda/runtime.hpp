// Checked calls to the CUDA runtime, and owners for its resources.
#pragma once

#include <cuda_runtime.h>

#include <memory>
#include <stdexcept>
#include <string>
#include <type_traits>

namespace chainswarm::gpu {

extern __shared__ __align__(16) std::uint64_t block_memory[];

inline void check(cudaError_t status, const char* doing) {
  if (status == cudaSuccess) return;
  throw std::runtime_error(std::string("CUDA failed while ") + doing + ": " +
                           cudaGetErrorString(status) + ". --engine cpu computes the same result.");
}

// A destructor cannot report a failure. A real fault is sticky, and the next checked call sees it.
struct Release {
  void operator()(cudaStream_t stream) const { static_cast<void>(cudaStreamDestroy(stream)); }
  void operator()(cudaEvent_t event) const { static_cast<void>(cudaEventDestroy(event)); }
  void operator()(void* pinned) const { static_cast<void>(cudaFreeHost(pinned)); }
};

using StreamOwner = std::unique_ptr<std::remove_pointer_t<cudaStream_t>, Release>;
using EventOwner = std::unique_ptr<std::remove_pointer_t<cudaEvent_t>, Release>;
template <class T>
using Pinned = std::unique_ptr<T, Release>;

struct DeviceRelease {
  void operator()(void* memory) const { static_cast<void>(cudaFree(memory)); }
};

// Zeroed, in the stream's order. Thrust's vectors throw from their destructors after a sticky
// fault.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(std::size_t size, cudaStream_t stream) : size_(size) {
    if (size == 0) return;
    void* memory = nullptr;
    check(cudaMalloc(&memory, size * sizeof(T)), "allocating memory");
    data_.reset(static_cast<T*>(memory));
    clear(stream);
  }

  [[nodiscard]] T* data() const { return data_.get(); }
  [[nodiscard]] std::size_t size() const { return size_; }
  void clear(cudaStream_t stream) {
    if (size_ > 0)
      check(cudaMemsetAsync(data(), 0, size_ * sizeof(T), stream), "clearing a buffer");
  }

 private:
  std::unique_ptr<T, DeviceRelease> data_;
  std::size_t size_ = 0;
};

inline StreamOwner make_stream() {
  cudaStream_t stream = nullptr;
  check(cudaStreamCreateWithFlags(&stream, cudaStreamNonBlocking), "creating a stream");
  return StreamOwner(stream);
}

// A thread that waits for it sleeps, where one that waited for a stream would spin.
inline EventOwner make_event() {
  cudaEvent_t event = nullptr;
  check(cudaEventCreateWithFlags(&event, cudaEventDisableTiming | cudaEventBlockingSync),
        "creating an event");
  return EventOwner(event);
}

template <class T>
Pinned<T> make_pinned(std::size_t count) {
  void* memory = nullptr;
  check(cudaMallocHost(&memory, count * sizeof(T)), "allocating pinned memory");
  return Pinned<T>(static_cast<T*>(memory));
}

struct LaunchShape {
  std::size_t blocks;
  unsigned threads;
  std::size_t shared_bytes = 0;
};

template <class Job>
void launch(void (*kernel)(Job), const LaunchShape& shape, cudaStream_t stream, const Job& job) {
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(shape.blocks));
  config.blockDim = dim3(shape.threads);
  config.dynamicSmemBytes = shape.shared_bytes;
  config.stream = stream;
  check(cudaLaunchKernelEx(&config, kernel, job), "launching a kernel");
}

}  // namespace chainswarm::gpu
