// The instruction sets that this processor can run.
#include <cstdlib>
#include <stdexcept>
#include <string_view>

#include "kernels/engine.hpp"
#include "kernels/simd/kernels.hpp"

namespace chainswarm {
namespace {

std::vector<const SimdKernels*> usable_kernels() {
  std::vector<const SimdKernels*> usable;
#ifdef CHAINSWARM_HAS_avx512
  if (__builtin_cpu_supports("x86-64-v4") != 0) usable.push_back(&avx512::kKernels);
#endif
#ifdef CHAINSWARM_HAS_avx2
  if (__builtin_cpu_supports("x86-64-v3") != 0) usable.push_back(&avx2::kKernels);
#endif
  usable.push_back(&portable::kKernels);
  if (const char* widest = std::getenv("CHAINSWARM_CPU_PATH"); widest != nullptr && *widest != 0) {
    std::string names;
    while (!usable.empty() && std::string_view(widest) != usable.front()->name) {
      names += std::string(" ") + usable.front()->name;
      usable.erase(usable.begin());
    }
    if (usable.empty())
      throw std::invalid_argument("CHAINSWARM_CPU_PATH names no path here. Give one of:" + names);
  }
  return usable;
}

}  // namespace

const SimdKernels& simd_kernels(const char* path) {
  for (const SimdKernels* kernels : usable_kernels()) {
    if (*path == '\0' || std::string_view(path) == kernels->name) return *kernels;
  }
  throw std::invalid_argument(std::string("this processor cannot run the path ") + path);
}

std::vector<CpuPath> cpu_paths() {
  std::vector<CpuPath> paths;
  for (const SimdKernels* kernels : usable_kernels()) {
    paths.push_back({kernels->name, kernels->lanes});
  }
  return paths;
}

}  // namespace chainswarm
