#include "host/stats/covariances.hpp"

#include <algorithm>

namespace chainswarm {

std::vector<double> SeriesSums::group_sizes() const {
  std::vector<double> sizes;
  for (std::uint32_t group = 0; group < kGroups; ++group) {
    const auto below = [&](std::uint32_t end) { return (end + kGroups - 1 - group) / kGroups; };
    sizes.push_back(below(first_chain + chains()) - below(first_chain));
  }
  return sizes;
}

void Moments::add(const Moments& other, double sign) {
  chains += sign * other.chains;
  for (int level = 0; level < kLevels; ++level) {
    for (int k = 0; k < kLags; ++k) {
      products[level][k] += sign * other.products[level][k];
      ends[level][k] += sign * other.ends[level][k];
    }
  }
}

double Covariances::pairs(Lag lag) const {
  return std::max(0.0, static_cast<double>(samples >> lag.level) - lag.k);
}

double Covariances::of_part(std::size_t part, Lag lag) const {
  const Moments& sums = parts[part];
  const double shift = offset(part);
  return (sums.products[lag.level][lag.k] - shift * sums.ends[lag.level][lag.k]) /
             (chains() * pairs(lag)) +
         shift * shift;
}

double Covariances::at(Lag lag) const {
  double sum = 0;
  for (std::size_t part = 0; part < parts.size(); ++part) sum += of_part(part, lag);
  return sum;
}

std::vector<Lag> Covariances::lags() const {
  std::vector<Lag> found;
  for (int level = 0; level < kLevels; ++level) {
    for (int k = level == 0 ? 1 : kLags / 2; k < kLags && pairs({level, k}) > 0; ++k)
      found.push_back({level, k});
  }
  return found;
}

// The centring is done in integers, so that a small variance about a large mean loses nothing.
GroupedCovariances::GroupedCovariances(const SeriesSums& sums, int channel, int components)
    : all{sums.samples, std::vector<Moments>(components)}, groups(kGroups, all) {
  __extension__ using Int128 = __int128;
  const std::vector<double> sizes = sums.group_sizes();
  for (int part = 0; part < components; ++part) {
    Int128 total = 0;
    for (std::size_t chain = 0; chain < sums.chains(); ++chain)
      total += sums.sum(chain, channel + part);
    const Int128 centre = total / (Int128{sums.chains()} * sums.samples);
    centres.push_back(static_cast<double>(centre));
    for (std::size_t group = 0; group < kGroups; ++group) {
      Moments& moments = groups[group].parts[part];
      moments.chains = sizes[group];
      for (int level = 0; level < kLevels && all.pairs({level, 0}) > 0; ++level) {
        const Tally::Level& raw = sums.tally(group, channel + part).levels[level];
        for (int k = 0; k < kLags; ++k) {
          const Int128 count = static_cast<std::int64_t>(all.pairs({level, k}) * sizes[group]);
          const Int128 products =
              Int128{raw.product_high[k]} * (1 << kLowBits) + raw.product_low[k];
          moments.products[level][k] =
              static_cast<double>(products - centre * raw.ends[k] + count * centre * centre);
          moments.ends[level][k] = static_cast<double>(raw.ends[k] - 2 * count * centre);
        }
      }
      all.parts[part].add(moments, 1);
    }
  }
}

std::vector<Covariances> GroupedCovariances::leaving_one_out() const {
  std::vector<Covariances> rests;
  for (const Covariances& group : groups) {
    if (group.chains() == 0 || group.chains() == all.chains()) continue;
    Covariances& rest = rests.emplace_back(all);
    for (std::size_t part = 0; part < rest.parts.size(); ++part)
      rest.parts[part].add(group.parts[part], -1);
  }
  return rests;
}

}  // namespace chainswarm
