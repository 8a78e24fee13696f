#include "host/model/difference.hpp"

#include <fmt/format.h>

#include <cstring>

namespace chainswarm {
namespace {

// The first place of `first` at which the bytes differ.
template <class T>
std::optional<std::size_t> first_unequal(const std::vector<T>& first,
                                         const std::vector<T>& second) {
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (std::memcmp(static_cast<const void*>(&first[i]), static_cast<const void*>(&second.at(i)),
                    sizeof(T)) != 0)
      return i;
  }
  return std::nullopt;
}

std::string name_of_channel(std::size_t channel, const std::vector<Observable>& observables) {
  for (const Observable& observable : observables) {
    if (std::cmp_less(channel, observable.channel + observable.components()))
      return observable.name;
  }
  return fmt::format("channel {}", channel);
}

}  // namespace

// Each quantity is made from those before it, so the first to differ is nearest the cause.
std::string first_difference(const Swarm& first, const Swarm& second,
                             const std::vector<Observable>& observables) {
  const ReplicaRange range = first.range;
  const std::size_t channels = first.sums.size() / range.count;
  const auto of_replica = [&](const std::string& quantity, std::size_t index) {
    return fmt::format("{} of replica {}", quantity, range.first + index);
  };
  const auto of_group = [&](const std::string& quantity, std::size_t group) {
    return of_replica(quantity, (group + kGroups - range.first % kGroups) % kGroups) +
           (range.count > kGroups ? " or another of its group" : "");
  };
  const auto name = [&](std::size_t place) {
    return name_of_channel(place % channels, observables);
  };

  if (const auto at = first_unequal(first.positions, second.positions))
    return of_replica("the positions", *at / first.words_per_replica());
  if (const auto at = first_unequal(first.chains, second.chains))
    return of_replica("the chain's direction, clocks or virial", *at);
  if (const auto at = first_unequal(first.sums, second.sums))
    return of_replica(name(*at), *at / channels);
  if (const auto at = first_unequal(first.recent, second.recent))
    return of_replica(name(*at), *at / (channels * kLevels));
  for (std::size_t index = 0; index < first.series.size(); ++index) {
    if (first.series[index] != second.series.at(index)) return of_replica("the series", index);
  }
  if (const auto at = first_unequal(first.tallies, second.tallies))
    return of_group("the autocorrelation of " + name(*at), *at / channels);
  if (const auto at = first_unequal(first.pair_counts, second.pair_counts))
    return of_group("g(r) or the profile", *at / (first.pair_counts.size() / kGroups));
  if (first.stages != second.stages) return "the weights or the means of a stage";
  return "";
}

}  // namespace chainswarm
