// The whole state of a range of replicas, in the one form that all engines and files share.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "kernels/resampling.hpp"
#include "src/measure/bins.hpp"
#include "src/state/chain.hpp"

namespace chainswarm {

struct ReplicaRange {
  std::uint32_t first = 0;
  std::uint32_t count = 0;

  [[nodiscard]] std::uint32_t end() const { return first + count; }
  // How many of these have an index below `limit`.
  [[nodiscard]] std::uint32_t below(std::uint32_t limit) const {
    return std::clamp(limit, first, end()) - first;
  }
  // Part k of `parts` nearly equal ones. It splits no run of `together` replicas.
  [[nodiscard]] ReplicaRange part(std::uint32_t k, std::uint32_t parts,
                                  std::uint32_t together = 1) const;
};

inline constexpr int kTracePoints = 17;

// What fixes the shapes of the arrays.
struct ArraySizes {
  std::size_t replicas = 0;
  std::size_t rows = 0;
  std::size_t axes = 0;
  std::size_t channels = 0;
  std::size_t bins = 0;
  std::size_t with_series = 0;
  std::size_t with_frames = 0;
  std::size_t stages = 0;
  std::size_t populations = 0;
};
ArraySizes array_sizes(const Params& params, const Measures& measures, ReplicaRange range);

struct ArrayInfo {
  enum Owner : std::uint8_t {
    kEachReplica,
    kFirstReplicas,  // each of which has an array of its own
    kAllReplicas     // summed over them
  };
  const char* name;  // in result files
  Owner owner;
  std::vector<std::size_t> shape;

  [[nodiscard]] std::size_t size() const;
};

struct Swarm {
  ReplicaRange range;

  // for_each_array has their shapes.
  std::vector<std::uint32_t> positions;
  std::vector<ChainRecord> chains;
  std::vector<Recent> recent;
  std::vector<std::int64_t> sums;
  std::vector<std::vector<std::int32_t>> series;   // each is [sample][channel]
  std::vector<std::vector<std::uint32_t>> frames;  // each is [frame][row][axis]
  std::vector<Tally> tallies;
  std::vector<std::int64_t> pair_counts;
  std::vector<std::int64_t> trace;   // during burn-in
  std::vector<std::int64_t> stages;  // of annealing: each is a StageTally

  Swarm() = default;
  // All zeros. Replicas with an index below `series_replicas` keep their samples, and
  // those below `frame_replicas` their trajectories.
  Swarm(const Params& params, const Measures& measures, ReplicaRange replicas,
        std::uint32_t series_replicas, std::uint32_t frame_replicas = 0);

  [[nodiscard]] std::size_t words_per_replica() const { return positions.size() / range.count; }
  [[nodiscard]] std::uint32_t* positions_of(std::size_t index) {
    return &positions[index * words_per_replica()];
  }
  [[nodiscard]] const std::uint32_t* positions_of(std::size_t index) const {
    return &positions[index * words_per_replica()];
  }

  // Throws if an engine with these parameters would take the rows for others.
  void check_layout(const Params& params) const;

  // Of one of the chains' counters, over all replicas.
  [[nodiscard]] std::uint64_t total(Counter<float> ChainRecord::* counter) const;
  struct AllAttempts {
    std::uint64_t made = 0;
    std::uint64_t accepted = 0;

    [[nodiscard]] double acceptance() const {
      return static_cast<double>(accepted) / static_cast<double>(made);
    }
  };
  [[nodiscard]] AllAttempts total(Attempts<float> ChainRecord::* attempts) const;
  struct AllBoxMoves : AllAttempts {
    std::uint64_t too_small = 0;
    std::uint64_t too_large = 0;
    double shortest_side = kNever;
  };
  [[nodiscard]] AllBoxMoves box_moves() const;
  // Zeroes the counts of events, so that they cover production alone.
  void reset_counts(const Params& params);

  // Some of the replicas. The part that starts where this does takes the summed tallies.
  [[nodiscard]] Swarm slice(ReplicaRange part) const;
  // Adds the replicas that follow these.
  void append(const Swarm& next);
  void add_tallies(const std::vector<Tally>& more, const std::vector<std::int64_t>& more_pairs);

  // How a sum of products is split between its two words depends on the batches that made it. This
  // gives it one form.
  void carry();

  // `values` is [channel][kLargestBatch].
  void extend_series(std::size_t index, const std::int32_t* values, int channels, int samples);
};

// Calls visit(member of Swarm, info) for each array. All that makes, cuts, joins, sends or
// stores a Swarm goes by this list.
template <class Visit>
void for_each_array(Visit visit, const ArraySizes& n = {}) {
  using enum ArrayInfo::Owner;
  visit(&Swarm::positions, ArrayInfo{"sites", kEachReplica, {n.replicas, n.rows, n.axes}});
  visit(&Swarm::chains, ArrayInfo{"chains", kEachReplica, {n.replicas}});
  visit(&Swarm::recent, ArrayInfo{"recent", kEachReplica, {n.replicas, kLevels, n.channels}});
  visit(&Swarm::sums, ArrayInfo{"sums", kEachReplica, {n.replicas, n.channels}});
  visit(&Swarm::series, ArrayInfo{"series", kFirstReplicas, {n.with_series}});
  visit(&Swarm::frames, ArrayInfo{"frames", kFirstReplicas, {n.with_frames}});
  visit(&Swarm::tallies, ArrayInfo{"tallies", kAllReplicas, {kGroups, n.channels}});
  visit(&Swarm::pair_counts, ArrayInfo{"pair_counts", kAllReplicas, {kGroups, n.bins}});
  visit(&Swarm::trace, ArrayInfo{"trace", kAllReplicas, {kTracePoints, n.channels}});
  visit(&Swarm::stages,
        ArrayInfo{"stages", kAllReplicas, {n.stages, n.populations, kStageTallyWords}});
}

}  // namespace chainswarm
