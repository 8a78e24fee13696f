// Checked calls to the CUDA runtime, and owners for its resources.
#pragma once

#include <cuda_runtime.h>

#include <bit>
#include <map>
#include <memory>
#include <mutex>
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
};

using StreamOwner = std::unique_ptr<std::remove_pointer_t<cudaStream_t>, Release>;
using EventOwner = std::unique_ptr<std::remove_pointer_t<cudaEvent_t>, Release>;

// Of the current card.
inline std::size_t card_attribute(cudaDeviceAttr attribute) {
  int device = 0;
  int value = 0;
  check(cudaGetDevice(&device), "asking for the device");
  check(cudaDeviceGetAttribute(&value, attribute, device), "asking about the device");
  return value;
}

// cudaFree waits for every stream of the card, and so for every other case. Memory from the card's
// pool comes and goes in one stream's order. A few virtual cards have no pool.
inline bool has_memory_pool() { return card_attribute(cudaDevAttrMemoryPoolsSupported) != 0; }

struct DeviceRelease {
  cudaStream_t pooled_in = nullptr;

  void operator()(void* memory) const {
    static_cast<void>(pooled_in != nullptr ? cudaFreeAsync(memory, pooled_in) : cudaFree(memory));
  }
};

// Zeroed, in the stream's order, where a Thrust vector would wait for every case on the card. The
// stream must outlive it.
template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(std::size_t size, cudaStream_t stream) : size_(size) {
    if (size == 0) return;
    void* memory = nullptr;
    const bool pooled = has_memory_pool();
    check(pooled ? cudaMallocAsync(&memory, size * sizeof(T), stream)
                 : cudaMalloc(&memory, size * sizeof(T)),
          "allocating memory");
    data_ = {static_cast<T*>(memory), DeviceRelease{pooled ? stream : nullptr}};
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

// A case has one stream on each device, so that as many cases as the card has queues do not share
// any.
class Queue {
 public:
  [[nodiscard]] cudaStream_t stream() const { return stream_.get(); }

  void wait() const {
    check(cudaEventRecord(idle_.get(), stream()), "recording an event");
    check(cudaEventSynchronize(idle_.get()), "running a kernel");
  }
  // For a destructor.
  void wait_if_possible() const {
    if (cudaEventRecord(idle_.get(), stream()) == cudaSuccess)
      static_cast<void>(cudaEventSynchronize(idle_.get()));
  }

 private:
  StreamOwner stream_ = make_stream();
  EventOwner idle_ = make_event();
};

// Host memory that the card can write while the host goes on. cudaFreeHost too waits for the whole
// card, so blocks go back on a shelf, where they stay until the process ends.
class Pinned {
 public:
  explicit Pinned(std::size_t bytes) : bytes_(std::bit_ceil(std::max<std::size_t>(bytes, 4096))) {
    {
      const std::scoped_lock lock(shelf().lock);
      if (const auto spare = shelf().blocks.extract(bytes_)) memory_ = spare.mapped();
    }
    if (memory_ == nullptr)
      check(cudaHostAlloc(&memory_, bytes_, cudaHostAllocPortable), "allocating pinned memory");
  }
  Pinned(const Pinned&) = delete;
  Pinned& operator=(const Pinned&) = delete;
  ~Pinned() {
    const std::scoped_lock lock(shelf().lock);
    shelf().blocks.emplace(bytes_, memory_);
  }

  template <class T>
  [[nodiscard]] T* as() const {
    return static_cast<T*>(memory_);
  }

 private:
  struct Shelf {
    std::mutex lock;
    std::multimap<std::size_t, void*> blocks;
  };
  static Shelf& shelf() {
    static Shelf only;
    return only;
  }

  std::size_t bytes_;
  void* memory_ = nullptr;
};

struct LaunchShape {
  std::size_t blocks;
  unsigned threads;
  std::size_t shared_bytes = 0;
};

template <class Job>
void launch(void (*kernel)(Job), const LaunchShape& shape, cudaStream_t stream, const Job& job) {
  static_assert(sizeof(Job) <= 4096, "the limit on a kernel's arguments");
  cudaLaunchConfig_t config{};
  config.gridDim = dim3(static_cast<unsigned>(shape.blocks));
  config.blockDim = dim3(shape.threads);
  config.dynamicSmemBytes = shape.shared_bytes;
  config.stream = stream;
  check(cudaLaunchKernelEx(&config, kernel, job), "launching a kernel");
}

}  // namespace chainswarm::gpu
