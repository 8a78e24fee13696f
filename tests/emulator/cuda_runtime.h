// Stands in for the CUDA runtime's header: just what kernels/cuda uses, on top of the emulator.
#pragma once

#include <algorithm>
#include <atomic>
#include <bit>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "tests/emulator/emulator.hpp"

// The names are CUDA's.
// NOLINTBEGIN(bugprone-reserved-identifier, readability-identifier-naming)

#define CUDART_VERSION 13000
#define __global__
#define __device__
#define __host__
#define __forceinline__ inline
#define __shared__ thread_local
#define __launch_bounds__(...)
#define __grid_constant__
#define __align__(bytes) __attribute__((aligned(bytes)))

namespace chainswarm {

struct dim3 {
  unsigned x = 0;

  dim3() = default;
  explicit dim3(unsigned size) : x(size) {}
};
inline thread_local dim3 threadIdx;
inline thread_local dim3 blockIdx;
inline thread_local dim3 blockDim;

inline std::uint32_t __shfl_xor_sync(unsigned mask, std::uint32_t word, unsigned flip) {
  const unsigned source = threadIdx.x % 32 ^ flip;
  return emulator::detail::exchange(emulator::detail::Collective::kShuffle, mask, word)[source];
}
inline std::uint64_t __shfl_xor_sync(unsigned mask, std::uint64_t both, unsigned flip) {
  const std::uint64_t high = __shfl_xor_sync(mask, static_cast<std::uint32_t>(both >> 32U), flip);
  return high << 32U | __shfl_xor_sync(mask, static_cast<std::uint32_t>(both), flip);
}
inline std::uint32_t __shfl_sync(unsigned mask, std::uint32_t word, int source) {
  return emulator::detail::exchange(emulator::detail::Collective::kShuffle, mask, word)[source];
}
inline unsigned __ballot_sync(unsigned mask, int truth) {
  const std::uint32_t* words =
      emulator::detail::exchange(emulator::detail::Collective::kVote, mask, truth);
  unsigned bits = 0;
  for (unsigned lane = 0; lane < 32; ++lane) bits |= (words[lane] != 0 ? 1U : 0U) << lane;
  return bits;
}
inline int __any_sync(unsigned mask, int truth) { return __ballot_sync(mask, truth) != 0 ? 1 : 0; }
inline void __syncwarp(unsigned mask = ~0U) {
  emulator::detail::exchange(emulator::detail::Collective::kWarpBarrier, mask, 0);
}
inline void __syncthreads() { emulator::detail::block_barrier(); }
inline int __syncthreads_or(int vote) { return emulator::detail::block_barrier(vote != 0) ? 1 : 0; }

struct alignas(16) uint4 {
  unsigned x, y, z, w;
};

inline unsigned __byte_perm(unsigned low, unsigned high, unsigned selector) {
  const std::uint64_t bytes = std::uint64_t{high} << 32U | low;
  unsigned result = 0;
  for (unsigned i = 0; i < 4; ++i)
    result |= (bytes >> 8 * (selector >> 4 * i & 7U) & 0xffU) << 8 * i;
  return result;
}
inline int __dp4a(int a, int b, int sum) {
  if (emulator::detail::has(emulator::Fault::kDotProduct)) sum = sum / 2;
  for (int i = 0; i < 32; i += 8)
    sum += static_cast<std::int8_t>(a >> i) * static_cast<std::int8_t>(b >> i);
  return sum;
}
inline int __mulhi(int a, int b) { return static_cast<int>(std::int64_t{a} * b >> 32); }
inline unsigned __funnelshift_l(unsigned low, unsigned high, unsigned shift) {
  return static_cast<unsigned>((std::uint64_t{high} << 32U | low) << shift % 32 >> 32U);
}
inline int __clz(int word) { return std::countl_zero(static_cast<unsigned>(word)); }
inline unsigned __funnelshift_lc(unsigned low, unsigned high, unsigned shift) {
  return static_cast<unsigned>((std::uint64_t{high} << 32U | low) << std::min(shift, 32U) >> 32U);
}

// Each device's memory belongs to one host thread.
template <class T>
T atomicAdd(T* address, T amount) {
  T old;
  std::memcpy(&old, address, sizeof old);
  const bool is_wrong = emulator::detail::has(sizeof(T) == 4 ? emulator::Fault::kAtomic32
                                                             : emulator::Fault::kAtomic64);
  const T sum = old + amount + (is_wrong ? 1 : 0);
  std::memcpy(address, &sum, sizeof sum);
  return old;
}

inline unsigned atomicMax(unsigned* address, unsigned value) {
  return std::exchange(*address, std::max(*address, value));
}

inline unsigned atomicExch(unsigned* address, unsigned value) {
  return std::exchange(*address, value);
}

enum cudaError_t : std::uint8_t {
  cudaSuccess = 0,
  cudaErrorMemoryAllocation = 2,
  cudaErrorInsufficientDriver = 35,
  cudaErrorDevicesUnavailable = 46,
  cudaErrorNoKernelImageForDevice = 209,
  cudaErrorNoDevice = 100,
  cudaErrorInvalidDevice = 101,
};
enum cudaMemcpyKind : std::uint8_t { cudaMemcpyHostToDevice = 1, cudaMemcpyDeviceToHost = 2 };
inline constexpr unsigned cudaStreamNonBlocking = 1;
enum cudaDeviceAttr : std::uint8_t {
  cudaDevAttrMaxSharedMemoryPerBlock = 8,
  cudaDevAttrMultiProcessorCount = 16,
  cudaDevAttrMemoryPoolsSupported = 115
};
enum cudaMemPoolAttr : std::uint8_t { cudaMemPoolAttrReleaseThreshold = 4 };
using cudaMemPool_t = void*;
inline constexpr unsigned cudaHostAllocPortable = 1;
inline constexpr unsigned cudaEventBlockingSync = 1;
inline constexpr unsigned cudaEventDisableTiming = 2;

struct CUstream_st {};
struct CUevent_st {
  bool blocks;
};
using cudaStream_t = CUstream_st*;
using cudaEvent_t = CUevent_st*;

struct cudaDeviceProp {
  const char* name = "emulated device";
  struct {
    char bytes[16];
  } uuid{};
  int major = 8;
  int minor = 0;
  int multiProcessorCount = 1;
  std::size_t totalGlobalMem = std::size_t{4} << 30U;
};

struct cudaFuncAttributes {
  std::size_t sharedSizeBytes;
};

struct cudaLaunchConfig_t {
  dim3 gridDim;
  dim3 blockDim;
  std::size_t dynamicSmemBytes;
  cudaStream_t stream;
};

// Does `work`, unless the test has asked for this call to fail.
template <class Work>
cudaError_t emulated_call(Work work) {
  if (emulator::detail::call_fails()) return cudaErrorInvalidDevice;
  work();
  return cudaSuccess;
}

inline const char* cudaGetErrorString(cudaError_t /*error*/) { return "emulated error"; }
inline cudaError_t cudaGetLastError() { return cudaSuccess; }

// As the real one does without a driver, this leaves the count unwritten.
inline cudaError_t cudaGetDeviceCount(int* count) {
  if (emulator::machine().driver_version < CUDART_VERSION) return cudaErrorInsufficientDriver;
  if (emulator::detail::device_count() == 0) return cudaErrorNoDevice;
  return emulated_call([&] { *count = emulator::detail::device_count(); });
}
inline cudaError_t cudaDriverGetVersion(int* version) {
  *version = emulator::machine().driver_version;
  return cudaSuccess;
}
inline cudaError_t cudaGetDevice(int* device) {
  return emulated_call([&] { *device = emulator::detail::device(); });
}
inline int multiprocessors_of(int device) {
  return device == 0 ? emulator::machine().size_of_first : 1;
}
inline cudaError_t cudaGetDeviceProperties(cudaDeviceProp* card, int device) {
  const int capability = emulator::machine().card.compute_capability;
  return emulated_call([&] {
    *card = {.major = capability / 10,
             .minor = capability % 10,
             .multiProcessorCount = multiprocessors_of(device)};
  });
}
inline cudaError_t cudaDeviceGetAttribute(int* size, cudaDeviceAttr attribute, int device) {
  if (attribute == cudaDevAttrMemoryPoolsSupported)
    return emulated_call([&] { *size = emulator::machine().has_pool ? 1 : 0; });
  if (attribute == cudaDevAttrMaxSharedMemoryPerBlock)
    return emulated_call([&] { *size = emulator::kSharedBytesOfBlock; });
  return emulated_call([&] { *size = multiprocessors_of(device); });
}
template <class Kernel>
cudaError_t cudaFuncGetAttributes(cudaFuncAttributes* needs, Kernel /*kernel*/) {
  return emulated_call([&] { needs->sharedSizeBytes = emulator::machine().static_shared_bytes; });
}
inline cudaError_t cudaMemGetInfo(std::size_t* free, std::size_t* total) {
  return emulated_call([&] {
    *free = emulator::machine().free_bytes;
    *total = cudaDeviceProp{}.totalGlobalMem;
  });
}
inline cudaError_t cudaMalloc(void** memory, std::size_t bytes) {
  if (bytes > emulator::machine().free_bytes) return cudaErrorMemoryAllocation;
  return emulated_call([&] { *memory = std::memset(std::malloc(bytes), 0xA5, bytes); });
}
inline cudaError_t cudaMallocAsync(void** memory, std::size_t bytes, cudaStream_t /*stream*/) {
  return emulator::machine().has_pool ? cudaMalloc(memory, bytes) : cudaErrorInvalidDevice;
}
inline cudaError_t cudaFreeAsync(void* memory, cudaStream_t /*stream*/) {
  std::free(memory);
  return emulator::machine().sticky ? cudaErrorInvalidDevice : cudaSuccess;
}
inline cudaError_t cudaFree(void* memory) {
  ++emulator::counts().device_waits;
  return cudaFreeAsync(memory, nullptr);
}
inline cudaError_t cudaDeviceGetDefaultMemPool(cudaMemPool_t* /*pool*/, int /*device*/) {
  return emulated_call([] {});
}
inline cudaError_t cudaMemPoolSetAttribute(cudaMemPool_t /*pool*/, cudaMemPoolAttr /*attribute*/,
                                           void* /*value*/) {
  return emulated_call([] {});
}
inline cudaError_t cudaSetDevice(int device) {
  if (device == emulator::machine().busy_device) return cudaErrorDevicesUnavailable;
  return emulator::detail::set_device(device) ? emulated_call([] {}) : cudaErrorInvalidDevice;
}
template <class Kernel>
cudaError_t cudaOccupancyMaxActiveBlocksPerMultiprocessor(int* blocks, Kernel /*kernel*/,
                                                          int threads, std::size_t shared) {
  if (!emulator::machine().has_code) return cudaErrorNoKernelImageForDevice;
  return emulated_call([&] {
    const emulator::Card& card = emulator::machine().card;
    const std::size_t bytes = shared + emulator::machine().static_shared_bytes;
    *blocks = std::min({card.most_blocks, card.most_threads / threads,
                        static_cast<int>(card.shared_bytes / std::max<std::size_t>(bytes, 1))});
  });
}

inline cudaError_t cudaStreamCreateWithFlags(cudaStream_t* stream, unsigned /*flags*/) {
  return emulated_call([&] { *stream = new CUstream_st; });
}
inline cudaError_t cudaEventCreateWithFlags(cudaEvent_t* event, unsigned flags) {
  return emulated_call([&] { *event = new CUevent_st{(flags & cudaEventBlockingSync) != 0}; });
}
// There is no stand-in for cudaFreeHost, which waits for the whole card.
inline cudaError_t cudaHostAlloc(void** memory, std::size_t bytes, unsigned /*flags*/) {
  return emulated_call([&] { *memory = std::malloc(bytes); });
}
inline cudaError_t cudaStreamDestroy(cudaStream_t stream) {
  delete stream;
  return cudaSuccess;
}
inline cudaError_t cudaEventDestroy(cudaEvent_t event) {
  delete event;
  return cudaSuccess;
}

// There is no stand-in for a wait that would spin.
inline cudaError_t cudaEventSynchronize(cudaEvent_t event) {
  ++emulator::counts().stream_waits;
  return event->blocks ? emulated_call([] {}) : cudaErrorInvalidDevice;
}
inline cudaError_t cudaEventRecord(cudaEvent_t /*event*/, cudaStream_t /*stream*/) {
  return emulated_call([] {});
}
inline cudaError_t cudaStreamWaitEvent(cudaStream_t /*stream*/, cudaEvent_t /*event*/,
                                       unsigned /*flags*/) {
  return emulated_call([] {});
}
inline cudaError_t cudaMemcpyAsync(void* to, const void* from, std::size_t bytes,
                                   cudaMemcpyKind kind, cudaStream_t /*stream*/) {
  if (kind == cudaMemcpyHostToDevice) emulator::counts().bytes_uploaded += bytes;
  return emulated_call(
      [&] { std::copy_n(static_cast<const char*>(from), bytes, static_cast<char*>(to)); });
}
inline cudaError_t cudaMemsetAsync(void* memory, int value, std::size_t bytes,
                                   cudaStream_t /*stream*/) {
  return emulated_call(
      [&] { std::fill_n(static_cast<char*>(memory), bytes, static_cast<char>(value)); });
}

template <class Job>
cudaError_t cudaLaunchKernelEx(const cudaLaunchConfig_t* config, void (*kernel)(Job),
                               const Job& job) {
  return emulated_call([&] {
    emulator::detail::run_grid(config->gridDim.x, config->blockDim.x, config->dynamicSmemBytes,
                               [&] { kernel(job); });
  });
}

}  // namespace chainswarm
// NOLINTEND(bugprone-reserved-identifier, readability-identifier-naming)
