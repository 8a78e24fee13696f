// A shape's loops, as SimdKernels has them. Each shape is compiled on its own (shape_loops.hpp).
#pragma once

#include "kernels/simd/kernels.hpp"
#include "kernels/simd/pack.hpp"

namespace chainswarm::CHAINSWARM_ISA {

// Without a fused multiply-add in hardware, scalar code has nothing to gain.
#ifdef __FMA__
inline constexpr bool kHasSoloLoops = true;
#else
inline constexpr bool kHasSoloLoops = false;
#endif

// Returns false unless the case's flow is a guest (kernels/guest/). That has no solo loop, and is
// always run as a pack.
bool advance_guest(const Params& params, const Buckets& buckets, const PackOfReplicas& pack,
                   const Legs& legs, std::uint32_t most_steps);

template <class Shape>
struct ShapeLoops {
  static void advance(const Params& params, const Buckets& buckets, const PackOfReplicas& pack,
                      const Legs& legs, std::uint32_t most_steps);
  static void advance_one(const Params& params, const Buckets& buckets, const PackOfReplicas& pack,
                          const Legs& legs, std::uint32_t most_steps);
  static void measure(const Params& params, const Measures& measures, bool with_bonds,
                      const std::uint32_t* snapshots, std::size_t count, TermSums* sums);
  static void measure_sorted(const Params& params, const Measures& measures, bool with_bonds,
                             const SortedSites& sorted, std::uint32_t first, std::uint32_t end,
                             TermSums& sums);
};

}  // namespace chainswarm::CHAINSWARM_ISA
