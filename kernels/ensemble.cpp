#include "kernels/ensemble.hpp"

#include <algorithm>
#include <functional>

namespace chainswarm {
namespace {

template <class T>
std::vector<T> rows(const std::vector<T>& all, ReplicaRange whole, ReplicaRange part) {
  const std::size_t width = all.size() / whole.count;
  const T* begin = all.data() + (part.first - whole.first) * width;
  return {begin, begin + part.count * width};
}

template <class T>
std::vector<T> leading_rows(const std::vector<T>& all, ReplicaRange whole, ReplicaRange part) {
  const auto at = [&](std::uint32_t replica) {
    return all.data() + std::min<std::size_t>(all.size(), replica - whole.first);
  };
  return {at(part.first), at(part.end())};
}

template <class T>
void extend(std::vector<T>& all, const std::vector<T>& more) {
  all.insert(all.end(), more.begin(), more.end());
}

template <class Sums>
void add_to(Sums& sums, const Sums& more) {
  std::ranges::transform(sums, more, sums.begin(), std::plus{});
}

}  // namespace

ReplicaRange ReplicaRange::part(std::uint32_t k, std::uint32_t parts) const {
  const auto edge = [&](std::uint64_t i) { return static_cast<std::uint32_t>(i * count / parts); };
  return {first + edge(k), edge(k + 1ULL) - edge(k)};
}

Ensemble::Ensemble(const Params& params, const Measures& measures, ReplicaRange replicas,
                   std::uint32_t series_replicas, std::uint32_t frame_replicas)
    : range(replicas),
      positions(std::size_t{range.count} * params.rows.all * params.dimensions),
      chains(range.count),
      recent(std::size_t{range.count} * kLevels * measures.channel_count),
      sums(std::size_t{range.count} * measures.channel_count),
      series(range.below(series_replicas)),
      frames(range.below(frame_replicas)),
      tallies(std::size_t{kGroups} * measures.channel_count),
      pair_counts(std::size_t{kGroups} * measures.counts()),
      trace(static_cast<std::size_t>(kTracePoints) * measures.channel_count) {}

std::uint64_t Ensemble::total(Counter<float> ChainRecord::* counter) const {
  std::uint64_t sum = 0;
  for (const ChainRecord& chain : chains) sum += value_of(chain.*counter);
  return sum;
}

Ensemble::AllAttempts Ensemble::total(Attempts<float> ChainRecord::* attempts) const {
  AllAttempts sum;
  for (const ChainRecord& chain : chains) {
    sum.made += value_of((chain.*attempts).made);
    sum.accepted += value_of((chain.*attempts).accepted);
  }
  return sum;
}

void Ensemble::reset_counts() {
  for (ChainRecord& chain : chains) {
    chain.events = chain.virial = {};
    chain.proposals = chain.swaps = {};
  }
}

Ensemble Ensemble::slice(ReplicaRange part) const {
  Ensemble result;
  result.range = part;
  result.positions = rows(positions, range, part);
  result.chains = rows(chains, range, part);
  result.recent = rows(recent, range, part);
  result.sums = rows(sums, range, part);
  result.series = leading_rows(series, range, part);
  result.frames = leading_rows(frames, range, part);
  if (part.first == range.first) {
    result.tallies = tallies;
    result.pair_counts = pair_counts;
    result.trace = trace;
  } else {
    result.tallies.resize(tallies.size());
    result.pair_counts.resize(pair_counts.size());
    result.trace.resize(trace.size());
  }
  return result;
}

void Ensemble::append(const Ensemble& next) {
  range.count += next.range.count;
  extend(positions, next.positions);
  extend(chains, next.chains);
  extend(recent, next.recent);
  extend(sums, next.sums);
  extend(series, next.series);
  extend(frames, next.frames);
  add_tallies(next.tallies, next.pair_counts);
  add_to(trace, next.trace);
}

void Ensemble::extend_series(std::size_t index, const std::int32_t* values, int channels,
                             int samples) {
  if (index >= series.size()) return;
  for (int sample = 0; sample < samples; ++sample) {
    for (int channel = 0; channel < channels; ++channel) {
      series[index].push_back(values[channel * kLargestBatch + sample]);
    }
  }
}

void Ensemble::add_tallies(const std::vector<Tally>& more,
                           const std::vector<std::int64_t>& more_pairs) {
  for (std::size_t i = 0; i < tallies.size(); ++i) {
    for (int level = 0; level < kLevels; ++level) {
      add_to(tallies[i].levels[level].product_low, more[i].levels[level].product_low);
      add_to(tallies[i].levels[level].product_high, more[i].levels[level].product_high);
      add_to(tallies[i].levels[level].ends, more[i].levels[level].ends);
    }
    add_to(tallies[i].epochs, more[i].epochs);
  }
  add_to(pair_counts, more_pairs);
  carry();
}

void Ensemble::carry() {
  for (Tally& tally : tallies) {
    for (Tally::Level& level : tally.levels) {
      for (int lag = 0; lag < kLags; ++lag) {
        level.product_high[lag] += level.product_low[lag] >> kLowBits;
        level.product_low[lag] &= (std::int64_t{1} << kLowBits) - 1;
      }
    }
  }
}

}  // namespace chainswarm
