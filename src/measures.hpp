// What is measured on a sample, and in which integer units.
#pragma once

#include <array>
#include <cstdint>

namespace chainswarm {

// A complex quantity takes two places: its real part, then its imaginary part.
enum Term : std::uint8_t {
  kBondTerm = 0,
  kNematicTerm = 2,
  kPolarTerm = 4,
  kWaveTerm = 6,
  kEnergyTerm = 8,
  kTerms = 9
};

enum class Channel : std::uint8_t {
  kPsi6Re,
  kPsi6Im,
  kAbsPsi6,
  kAbsPsi6Squared,
  kZ2Re,
  kZ2Im,
  kS2,
  kPolarRe,
  kPolarIm,
  kWaveRe,
  kWaveIm,
  kStructureFactor,
  kEnergy,
  kVirial,  // comes from the chain, not from the positions
};
inline constexpr int kMostChannels = static_cast<int>(Channel::kVirial) + 1;

inline constexpr float kTermUnits = 0x1p22F;
inline constexpr double kOrderUnits = 0x1p26;      // channels that lie in [-1, 1]
inline constexpr double kStructureUnits = 0x1p16;  // the structure factor, which is at most N

inline constexpr float kPairBinsPerLength = 32;
inline constexpr int kMostPairBins = 384;

// The measurements of one case.
struct Measures {
  int channel_count;
  std::array<Channel, kMostChannels> channels;
  float voronoi_radius;       // where the search for neighbours begins; 0 skips it
  int wave_axis;              // the longest side
  int virial_shift;           // the virial channel counts units of 2^shift / kVirialUnits
  int pair_bins;              // of g(r)
  std::uint32_t pair_stride;  // g(r) costs N^2, and is taken on every so many samples
};

using TermSums = std::array<std::int64_t, kTerms>;

}  // namespace chainswarm
