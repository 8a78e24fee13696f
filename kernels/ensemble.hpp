// The whole state of a range of replicas, in the one form that all engines and files share.
#pragma once

#include <algorithm>
#include <cstdint>
#include <vector>

#include "src/measure/channels.hpp"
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
  // Part k of `parts` nearly equal ones.
  [[nodiscard]] ReplicaRange part(std::uint32_t k, std::uint32_t parts) const;
};

inline constexpr int kTracePoints = 17;

struct Ensemble {
  ReplicaRange range;

  // By replica.
  std::vector<std::uint32_t> positions;  // [replica][row][axis]
  std::vector<ChainRecord> chains;
  std::vector<Recent> recent;                     // [replica][level][channel]
  std::vector<std::int64_t> sums;                 // [replica][channel]
  std::vector<std::vector<std::int32_t>> series;  // [replica][sample][channel]; leading replicas

  std::vector<std::vector<std::uint32_t>> frames;  // [replica][frame][row][axis]; likewise

  // Summed over replicas.
  std::vector<Tally> tallies;             // [group][channel]
  std::vector<std::int64_t> pair_counts;  // [group][bin]
  std::vector<std::int64_t> trace;        // [point][channel], during burn-in

  Ensemble() = default;
  // All zeros. Replicas with an index below `series_replicas` keep their samples, and
  // those below `frame_replicas` their trajectories.
  Ensemble(const Params& params, const Measures& measures, ReplicaRange replicas,
           std::uint32_t series_replicas, std::uint32_t frame_replicas = 0);

  [[nodiscard]] std::size_t words_per_replica() const { return positions.size() / range.count; }
  [[nodiscard]] std::uint32_t* positions_of(std::size_t index) {
    return &positions[index * words_per_replica()];
  }
  [[nodiscard]] const std::uint32_t* positions_of(std::size_t index) const {
    return &positions[index * words_per_replica()];
  }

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
  // Zeroes the counts of events, so that they cover production alone.
  void reset_counts();

  // Some of the replicas. The part that starts where this does takes the summed tallies.
  [[nodiscard]] Ensemble slice(ReplicaRange part) const;
  // Adds the replicas that follow these.
  void append(const Ensemble& next);
  void add_tallies(const std::vector<Tally>& more, const std::vector<std::int64_t>& more_pairs);

  // How a sum of products is split between its two words depends on the batches that made it. This
  // gives it one form.
  void carry();

  // `values` is [channel][kLargestBatch].
  void extend_series(std::size_t index, const std::int32_t* values, int channels, int samples);
};

}  // namespace chainswarm
