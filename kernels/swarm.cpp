#include "kernels/swarm.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <stdexcept>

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

void add_to(std::int64_t& sum, std::int64_t more) { sum += more; }
void add_to(Tally& sum, const Tally& more);

template <std::ranges::range Sums>
void add_to(Sums& sums, const Sums& more) {
  for (std::size_t i = 0; i < sums.size(); ++i) add_to(sums[i], more[i]);
}

void add_to(Tally& sum, const Tally& more) {
  for (int level = 0; level < kLevels; ++level) {
    add_to(sum.levels[level].product_low, more.levels[level].product_low);
    add_to(sum.levels[level].product_high, more.levels[level].product_high);
    add_to(sum.levels[level].ends, more.levels[level].ends);
  }
  add_to(sum.epochs, more.epochs);
}

template <class T>
concept IsSummable = std::same_as<T, Tally> || std::same_as<T, std::int64_t>;

}  // namespace

ReplicaRange ReplicaRange::part(std::uint32_t k, std::uint32_t parts,
                                std::uint32_t together) const {
  const auto edge = [&](std::uint64_t i) {
    return static_cast<std::uint32_t>(i * (count / together) / parts * together);
  };
  return {first + edge(k), edge(k + 1ULL) - edge(k)};
}

ArraySizes array_sizes(const Params& params, const Measures& measures, ReplicaRange range) {
  return {range.count,
          params.rows.all,
          static_cast<std::size_t>(params.dimensions),
          static_cast<std::size_t>(measures.channel_count),
          static_cast<std::size_t>(measures.counts()),
          0,
          0,
          measures.stages,
          measures.populations};
}

std::size_t ArrayInfo::size() const {
  return std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies{});
}

Swarm::Swarm(const Params& params, const Measures& measures, ReplicaRange replicas,
             std::uint32_t series_replicas, std::uint32_t frame_replicas)
    : range(replicas) {
  if (params.rows.conditions != 0 &&
      (params.container.has_walls() || params.field.is_on || params.tiling.is_on()))
    throw std::logic_error("walls, fields and tiles do not know a replica's own conditions");
  ArraySizes sizes = array_sizes(params, measures, range);
  sizes.with_series = range.below(series_replicas);
  sizes.with_frames = range.below(frame_replicas);
  for_each_array([&](auto array, const ArrayInfo& info) { (this->*array).resize(info.size()); },
                 sizes);
}

void Swarm::check_layout(const Params& params) const {
  const ArraySizes sizes = array_sizes(params, {}, range);
  if (positions.size() != sizes.replicas * sizes.rows * sizes.axes)
    throw std::logic_error("an engine was given replicas with other columns than it expects");
}

std::uint64_t Swarm::total(Counter<float> ChainRecord::* counter) const {
  std::uint64_t sum = 0;
  for (const ChainRecord& chain : chains) sum += value_of(chain.*counter);
  return sum;
}

Swarm::AllBoxMoves Swarm::box_moves() const {
  AllBoxMoves all;
  for (const ChainRecord& chain : chains) {
    const auto& counts = chain.box.counts;
    all.made += counts.made;
    all.accepted += counts.accepted;
    all.too_small += counts.too_small;
    all.too_large += counts.too_large;
    all.shortest_side = std::min(all.shortest_side, 0x1p32 / counts.most_units_per_length);
  }
  return all;
}

Swarm::AllAttempts Swarm::total(Attempts<float> ChainRecord::* attempts) const {
  AllAttempts sum;
  for (const ChainRecord& chain : chains) {
    sum.made += value_of((chain.*attempts).made);
    sum.accepted += value_of((chain.*attempts).accepted);
  }
  return sum;
}

void Swarm::reset_counts(const Params& params) {
  const std::size_t width = params.dimensions;
  for (std::size_t index = 0; index < range.count && params.rows.axis_virials != 0; ++index)
    std::fill_n(positions_of(index) + params.rows.axis_virials * width, kAxisVirialsRows * width,
                0);
  for (ChainRecord& chain : chains) {
    chain.events = chain.virial = {};
    chain.proposals = chain.swaps = {};
    chain.box.counts = {};
  }
}

Swarm Swarm::slice(ReplicaRange part) const {
  Swarm result;
  result.range = part;
  for_each_array([&](auto array, const ArrayInfo& info) {
    const auto& whole = this->*array;
    if (info.owner == ArrayInfo::kEachReplica) {
      result.*array = rows(whole, range, part);
    } else if (info.owner == ArrayInfo::kFirstReplicas) {
      result.*array = leading_rows(whole, range, part);
    } else if (part.first == range.first) {
      result.*array = whole;
    } else {
      (result.*array).resize(whole.size());
    }
  });
  return result;
}

void Swarm::append(const Swarm& next) {
  range.count += next.range.count;
  for_each_array([&]<class T>(std::vector<T> Swarm::* array, const ArrayInfo& info) {
    const std::vector<T>& more = next.*array;
    if (info.owner != ArrayInfo::kAllReplicas) {
      (this->*array).insert((this->*array).end(), more.begin(), more.end());
    } else if constexpr (IsSummable<T>) {
      add_to(this->*array, more);
    }
  });
  carry();
}

void Swarm::extend_series(std::size_t index, const std::int32_t* values, int channels,
                          int samples) {
  if (index >= series.size()) return;
  for (int sample = 0; sample < samples; ++sample) {
    for (int channel = 0; channel < channels; ++channel) {
      series[index].push_back(values[channel * kLargestBatch + sample]);
    }
  }
}

void Swarm::add_tallies(const std::vector<Tally>& more,
                        const std::vector<std::int64_t>& more_pairs) {
  add_to(tallies, more);
  add_to(pair_counts, more_pairs);
  carry();
}

void Swarm::carry() {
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
