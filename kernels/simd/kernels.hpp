// What kernels.cpp provides, once for each instruction set.
#pragma once

#include "kernels/cell_list.hpp"
#include "src/measure/bins.hpp"
#include "src/state/chain.hpp"

namespace chainswarm {

inline constexpr std::uint32_t kBucketSlots = 16;
inline constexpr int kBinnedAtOnce = 8;

// How sites are indexed (site_index.hpp).
struct Buckets {
  bool used = false;  // otherwise all sites are scanned
  Grid grid{{1, 1, 1}};
  std::array<std::uint32_t, 3> laps{1, 1, 1};  // of a mark's byte, across the box
  // That is quicker for long lists of candidates, and lets few replicas share the lanes
  // (teams.hpp).
  bool lists_by_replica = false;

  bool operator==(const Buckets&) const = default;
};

// Whether a site has many others within its range.
bool has_long_lists(const Params& params);

// For windows of about this width. Up to `most_scanned` sites are scanned. Cells hold at most
// `crowding` times the usual number.
Buckets buckets_for(const Params& params, double width, std::uint32_t most_scanned,
                    double crowding = 1);

// For the windows of the case's own moves.
Buckets buckets_for_moves(const Params& params, std::uint32_t most_scanned, double crowding = 1);

// Measured: this many replicas run as fast one after another as in a pack.
inline constexpr std::size_t kMostSolo = 3;

// A configuration of any size, with its sites sorted by their cells.
struct SortedSites {
  const std::uint32_t* rows;
  Grid grid;
  const std::uint32_t* starts;     // of each cell's places, and the end of the last one's
  const std::uint32_t* sites;      // by place
  const std::uint32_t* positions;  // [place][axis], and a spare word
};

// Consecutive replicas, at most one to a lane. Tiles come with their legs begun.
struct PackOfReplicas {
  std::uint32_t first_replica;
  int count;
  std::uint32_t* positions;
  ChainRecord* chains;
  // Filled at the end of each leg that ends in a sample, unless null.
  std::uint32_t* snapshots;  // [replica][sample][site][axis]
  std::int64_t* virials;     // [replica][sample]
};

struct SimdKernels {
  const char* name;
  int lanes;
  using Advance = void (*)(const Params& params, const Buckets& buckets, const PackOfReplicas& pack,
                           const Legs& legs, std::uint32_t most_steps);
  Advance advance;
  Advance advance_one;  // in scalar code; null where the path has none
  void (*measure)(const Params& params, const Measures& measures, bool with_bonds,
                  const std::uint32_t* snapshots, std::size_t count, TermSums* sums);
  // Adds the terms of the sites at the places from `first` to `end`, and of the particles that have
  // those numbers.
  void (*measure_sorted)(const Params& params, const Measures& measures, bool with_bonds,
                         const SortedSites& sorted, std::uint32_t first, std::uint32_t end,
                         TermSums& sums);
  // The bins of g(r) between one site and `count` others. They are given by axis, `plane` words
  // apart, and taken kBinnedAtOnce at a time. A pair beyond the last bin gets one of as many more.
  void (*bin_pairs)(const Box& box, int dimensions, const std::uint32_t* site,
                    const std::uint32_t* others, std::size_t plane, std::size_t count, int bins,
                    int* found);
  void (*find_channel)(Channel channel, const TermSums* sums, int count, const Params& params,
                       std::int32_t* values);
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
