// Autocovariances of one observable, from the integer sums of src/measure/correlator.hpp.
#pragma once

#include <span>
#include <vector>

#include "src/measure/correlator.hpp"

namespace chainswarm {

// Independent chains of equal length, as src/measure/correlator.hpp has summed them.
struct SeriesSums {
  std::span<const Tally> tallies;      // [group][channel]
  std::span<const std::int64_t> sums;  // [chain][channel]
  std::uint32_t first_chain;
  std::uint64_t samples;  // in each chain

  [[nodiscard]] std::size_t channels() const { return tallies.size() / kGroups; }
  [[nodiscard]] std::size_t chains() const { return sums.size() / channels(); }
  [[nodiscard]] std::vector<double> group_sizes() const;
  [[nodiscard]] const Tally& tally(std::size_t group, std::size_t channel) const {
    return tallies[group * channels() + channel];
  }
  [[nodiscard]] std::int64_t sum(std::size_t chain, std::size_t channel) const {
    return sums[chain * channels() + channel];
  }
};

// Lag k of the means of blocks of 2^level samples.
struct Lag {
  int level;
  int k;

  [[nodiscard]] double samples() const { return std::ldexp(k, level); }
};

// The sums of one channel over some chains, about an integer near the mean.
struct Moments {
  double chains = 0;
  std::array<std::array<double, kLags>, kLevels> products{};
  std::array<std::array<double, kLags>, kLevels> ends{};

  void add(const Moments& other, double sign);
};

// Of some chains. The parts are the real and the imaginary one.
struct Covariances {
  std::uint64_t samples;  // in each chain
  std::vector<Moments> parts;

  [[nodiscard]] double chains() const { return parts[0].chains; }
  [[nodiscard]] double all_samples() const { return chains() * static_cast<double>(samples); }
  [[nodiscard]] double pairs(Lag lag) const;  // in one chain
  // The mean, less the centre.
  [[nodiscard]] double offset(std::size_t part) const {
    return parts[part].ends[0][0] / (2 * all_samples());
  }
  // About the mean of all the chains. Each chain's own mean would bias tau_int low.
  [[nodiscard]] double of_part(std::size_t part, Lag lag) const;
  [[nodiscard]] double at(Lag lag) const;
  // Every lag that has pairs, from 1, without those that a finer level has.
  [[nodiscard]] std::vector<Lag> lags() const;
};

struct GroupedCovariances {
  std::vector<double> centres;  // [part]
  Covariances all;
  std::vector<Covariances> groups;

  GroupedCovariances(const SeriesSums& sums, int channel, int components);
  // For the jackknife: without each group in turn.
  [[nodiscard]] std::vector<Covariances> leaving_one_out() const;
};

}  // namespace chainswarm
