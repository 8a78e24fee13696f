// Autocorrelation sums in bounded memory, by the multiple-tau method.
//
// Level l sees the means of blocks of 2^l samples, and sums their products at lags 0 to 7. The sums
// are exact integers about zero, so the mean of all replicas can be subtracted afterwards, and
// sums from any split of the replicas simply add.
#pragma once

#include <array>

#include "src/math/number.hpp"

namespace chainswarm {

inline constexpr int kLevels = 16;
inline constexpr int kLags = 8;
inline constexpr int kEpochs = 40;
inline constexpr std::int32_t kLargestChannel = 1 << 28;  // no value of a series is larger
inline constexpr int kLargestBatch = 64;  // 64 products of two channels fit in 63 bits

// Replica r adds to the sums of group r mod 64. Errors come from the scatter between groups.
inline constexpr std::uint32_t kGroups = 64;

// A sum of products needs more than 64 bits: it is high * 2^28 + low.
inline constexpr int kLowBits = 28;

// The sums of one channel in one group.
struct Tally {
  struct Level {
    std::array<std::int64_t, kLags> product_low;
    std::array<std::int64_t, kLags> product_high;
    std::array<std::int64_t, kLags> ends;  // of both factors of each product
  };
  std::array<Level, kLevels> levels;
  // Epoch j sums the samples 2^j - 1 to 2^(j+1) - 2, to show drift on any time scale.
  std::array<std::int64_t, kEpochs> epochs;
};
inline constexpr int kTallyWords = sizeof(Tally) / sizeof(std::int64_t);

// One channel of one replica: its latest block means at one level, oldest first.
using Recent = std::array<std::int32_t, kLags - 1>;

// The virial's growth over a sample, as a channel. Whatever rounding or clamping holds back is
// carried to the next sample, so the mean is exact.
template <class TotalAt>
CHAINSWARM_FN void virial_channel(TotalAt total_at, int count, int shift, std::int64_t channel_sum,
                                  std::int32_t* values) {
  for (int i = 0; i < count; ++i) {
    std::int64_t value = (total_at(i) >> shift) - channel_sum;
    if (value > kLargestChannel) value = kLargestChannel;
    if (value < -kLargestChannel) value = -kLargestChannel;
    values[i] = static_cast<std::int32_t>(value);
    channel_sum += value;
  }
}

// Adds the samples first ... first + count - 1 of one channel of one replica. Its Recent at level l
// is recent[l * stride]. `add(sum, amount)` may be atomic. Returns the sum of the values.
template <class Add>
CHAINSWARM_FN std::int64_t correlate(const std::int32_t* values, std::uint64_t first, int count,
                                     Recent* recent, int stride, Tally& tally, Add add) {
  constexpr int kPast = kLags - 1;
  std::array<std::int32_t, kPast + kLargestBatch> series;

  std::int64_t total = 0;
  std::int64_t in_epoch = 0;
  int epoch = 0;
  while ((first + 1) >> (epoch + 1) != 0) ++epoch;
  for (int i = 0; i < count; ++i) {
    series[kPast + i] = values[i];
    in_epoch += values[i];
    if (i + 1 == count || (first + i + 2) >> (epoch + 1) != 0) {
      add(tally.epochs[epoch++], in_epoch);
      total += in_epoch;
      in_epoch = 0;
    }
  }

  for (int level = 0; level < kLevels && count > 0; ++level, recent += stride) {
    for (int i = 0; i < kPast; ++i) series[i] = (*recent)[i];
    Tally::Level& sums = tally.levels[level];
    for (int lag = 0; lag < kLags; ++lag) {
      std::int64_t products = 0;
      std::int64_t ends = 0;
      const int skipped = first < kLags ? lag - static_cast<int>(first) : 0;
      for (int i = kPast + (skipped > 0 ? skipped : 0); i < kPast + count; ++i) {
        products += std::int64_t{series[i]} * series[i - lag];
        ends += series[i] + series[i - lag];
      }
      add(sums.product_low[lag], products & ((std::int64_t{1} << kLowBits) - 1));
      add(sums.product_high[lag], products >> kLowBits);
      add(sums.ends[lag], ends);
    }
    for (int i = 0; i < kPast; ++i) (*recent)[i] = series[count + i];

    // Each value of odd index completes a block of the next level.
    int blocks = 0;
    for (int i = first % 2 == 0 ? 1 : 0; i < count; i += 2) {
      series[kPast + blocks++] = (series[kPast + i] + series[kPast + i - 1]) >> 1;
    }
    first /= 2;
    count = blocks;
  }
  return total;
}

}  // namespace chainswarm
