#pragma once

#include <algorithm>
#include <atomic>
#include <exception>
#include <mutex>
#include <thread>
#include <vector>

namespace chainswarm {

// Calls work(i) for i in [0, count), on up to `threads` threads. The first exception stops the
// work that has not begun, and is rethrown.
template <class Work>
void parallel_for(std::size_t count, int threads, Work work) {
  std::atomic<std::size_t> next{0};
  std::exception_ptr failure;
  std::once_flag failed;
  const auto guarded = [&](auto action) {
    try {
      action();
    } catch (...) {
      next = count;
      std::call_once(failed, [&] { failure = std::current_exception(); });
    }
  };
  const auto drain = [&] {
    for (std::size_t i = next++; i < count; i = next++) work(i);
  };
  {
    std::vector<std::jthread> helpers;
    guarded([&] {
      for (std::size_t i = 1; i < std::min<std::size_t>(count, threads); ++i)
        helpers.emplace_back([&] { guarded(drain); });
      drain();
    });
  }
  if (failure) std::rethrow_exception(failure);
}

// Calls work(i, threads for it). Where there are fewer tasks than threads, each gets several.
template <class Work>
void parallel_for_nested(std::size_t count, int threads, Work work) {
  const int each = static_cast<int>((threads + count - 1) / std::max<std::size_t>(count, 1));
  parallel_for(count, threads, [&](std::size_t i) { work(i, each); });
}

// Calls work(first, end) for stretches that together make up [0, count).
template <class Work>
void parallel_for_stretches(std::uint32_t count, int threads, Work work) {
  constexpr std::uint32_t kStretch = 4096;
  parallel_for((count + kStretch - 1) / kStretch, threads, [&](std::size_t i) {
    const auto first = static_cast<std::uint32_t>(i * kStretch);
    work(first, std::min(count, first + kStretch));
  });
}

}  // namespace chainswarm
