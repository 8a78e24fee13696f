// What kernels.cpp provides, once for each instruction set.
#pragma once

#include "kernels/cell_list.hpp"
#include "src/chain.hpp"
#include "src/observables.hpp"

namespace chainswarm {

// Consecutive replicas, at most one to a lane.
struct PackOfReplicas {
  std::uint32_t first_replica;
  int count;
  std::uint32_t* positions;
  ChainRecord* chains;
  // Filled at the end of each leg, unless null.
  std::uint32_t* snapshots;  // [replica][leg][site][axis]
  std::int64_t* virials;     // [replica][leg]
};

struct SimdKernels {
  const char* name;
  int lanes;
  void (*advance)(const Params& params, const Grid* grid, const PackOfReplicas& pack,
                  const Legs& legs, std::uint32_t most_steps);
  void (*measure)(const Params& params, const Measures& measures, const std::uint32_t* snapshots,
                  std::size_t count, TermSums* sums);
  void (*count_pairs)(const Params& params, const std::uint32_t* positions, int bins,
                      std::int64_t* counts);
  std::int64_t (*correlate)(const std::int32_t* values, std::uint64_t first, int count,
                            Recent* recent, int stride, Tally& tally);
};

namespace portable {
extern const SimdKernels kKernels;
}
namespace avx2 {
extern const SimdKernels kKernels;
}
namespace avx512 {
extern const SimdKernels kKernels;
}

// The kernels of one of cpu_paths(); an empty name takes the fastest.
const SimdKernels& simd_kernels(const char* path);

}  // namespace chainswarm
