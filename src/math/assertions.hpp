// Pre- and postconditions, on host and device. CHAINSWARM_CHECKED turns them on, as it is in the
// tests' builds. A release build never evaluates them.
//
// A condition is a truth, or a mask that must hold in every lane. So that idle lanes are excused,
// write it as `!running || ...`.
#pragma once

#include "src/math/number.hpp"

#ifdef __CUDA_ARCH__
#include <cstdio>
#endif

namespace chainswarm {

#ifdef CHAINSWARM_CHECKED
inline constexpr bool kChecked = true;
#else
inline constexpr bool kChecked = false;
#endif

// Throws std::logic_error.
[[noreturn]] void throw_broken_promise(const char* promise, const char* file, int line);

CHAINSWARM_FN void break_promise(const char* promise, const char* file, int line) {
#ifdef __CUDA_ARCH__
  printf("%s:%d: %s\n", file, line, promise);
  __trap();
#else
  throw_broken_promise(promise, file, line);
#endif
}

}  // namespace chainswarm

#define CHAINSWARM_PROMISE(kind, ...)                                         \
  do {                                                                        \
    if (::chainswarm::kChecked && any(!(__VA_ARGS__)))                        \
      ::chainswarm::break_promise(kind " " #__VA_ARGS__, __FILE__, __LINE__); \
  } while (false)

// What the caller owes, and what it is owed.
#define CHAINSWARM_EXPECT(...) CHAINSWARM_PROMISE("expected", __VA_ARGS__)
#define CHAINSWARM_ENSURE(...) CHAINSWARM_PROMISE("failed to ensure", __VA_ARGS__)
