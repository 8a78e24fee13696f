// How a population is weighed and resampled (docs/method.md, "Population annealing"). The cores and
// the card share these, and all sums are of integers, so their bits are equal.
#pragma once

#include "src/measure/measures.hpp"
#include "src/state/rescaling.hpp"

namespace chainswarm {

// A population's first replicas make so many families, of consecutive ones.
inline constexpr std::uint32_t kFamilies = 16;

// What one stage finds in one population.
struct StageTally {
  std::int64_t largest_log_weight;               // the bits of a float
  std::int64_t weights;                          // in units of the largest
  std::int64_t weight_squares;                   // likewise
  std::array<std::int64_t, kFamilies> families;  // their sizes, once it is resampled
  std::array<std::int64_t, kMostChannels> channels;
};
inline constexpr std::size_t kStageTallyWords = sizeof(StageTally) / sizeof(std::int64_t);
inline constexpr float kUnitsOfLargestWeight = 0x1p30F;

// Where the energy is multiplied by 1 + `cooling`.
CHAINSWARM_FN float log_weight_of_cooling(const ChainRecord& chain, float cooling) {
  return chain.lineage.energy < kNever ? 0 - cooling * chain.lineage.energy : kNoWeight;
}

CHAINSWARM_FN std::int64_t weight_units(float log_weight, float largest) {
  return log_weight > kNoWeight
             ? round_to_word(kUnitsOfLargestWeight * exponential(log_weight - largest))
             : 0;
}
CHAINSWARM_FN std::int64_t square_of_weight(std::int64_t units) { return units * units >> 30U; }

// Systematic resampling: the slots lie evenly along the running sum of the population's weights,
// from one random offset. So copies of a replica are neighbours, and so are a family's members.
class Resampling {
 public:
  CHAINSWARM_FN Resampling(const Key& key, std::uint32_t stage, std::uint32_t population,
                           const std::int64_t* running_sums, std::uint32_t size)
      : running_sums_(running_sums),
        size_(size),
        offset_(uniform<float>(
            Stream<float>{key, population, {stage, 0}}.draw(Purpose::kResampling)[0])) {}

  // Both count from the population's first replica.
  [[nodiscard]] CHAINSWARM_FN std::uint32_t parent_of(std::uint32_t slot) const {
    const auto total = static_cast<double>(running_sums_[size_ - 1]);
    const auto mark = static_cast<std::int64_t>((slot + offset_) / size_ * total);
    std::uint32_t first = 0;
    for (std::uint32_t last = size_ - 1; first < last;) {
      const std::uint32_t middle = (first + last) / 2;
      if (running_sums_[middle] > mark) {
        last = middle;
      } else {
        first = middle + 1;
      }
    }
    return first;
  }

 private:
  const std::int64_t* running_sums_;
  std::uint32_t size_;
  double offset_;
};

// A slot keeps its own random numbers and counts, so the copies of a parent soon part. Its chain is
// refreshed, which under Newtonian chains renews the velocity of the parent's mover.
CHAINSWARM_FN ChainRecord chain_of_child(ChainRecord slot, const ChainRecord& parent) {
  slot.active = parent.active;
  slot.lineage = parent.lineage;
  slot.until_refresh_ticks = slot.virial = {};
  return slot;
}

// After a stage's chains. value(channel) is the replica's, and add(sum, amount) may be atomic.
template <class Value, class Add>
CHAINSWARM_FN void tally_replica(const Params& params, const Measures& measures, int energy_channel,
                                 ChainRecord& chain, StageTally& tally, Value value, Add add) {
  add(tally.families[chain.lineage.family], 1);
  for (int channel = 0; channel < measures.channel_count; ++channel) {
    const std::int64_t units = measures.channels[channel].from_events
                                   ? static_cast<std::int64_t>(value_of(chain.virial))
                                   : value(channel);
    add(tally.channels[channel], units);
    if (channel == energy_channel)
      chain.lineage.energy = static_cast<float>(units * params.particles) / kEnergyUnits;
  }
}

}  // namespace chainswarm
