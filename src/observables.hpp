// What is measured on a sample.
//
// Each site contributes integer terms; their sums give the channels, which are integers too. So
// nothing here, or downstream, depends on the order in which an engine adds things up.
#pragma once

#include <array>

#include "src/metropolis.hpp"
#include "src/voronoi.hpp"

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
inline constexpr std::int32_t kLargestChannel = 1 << 28;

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

// Calls add(term, value) with the site's terms, which are signed.
template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void site_terms(World& world, std::uint32_t site, const Params& params,
                              const Measures& measures, Add add) {
  const auto add_complex = [&](int term, const Vec<F, 2>& value) {
    add(term, round_to_word(value[0] * kTermUnits));
    add(term + 1, round_to_word(value[1] * kTermUnits));
  };
  const Body<Shape, F> body = load_body<Shape, F>(world, Word<F>(site));
  if constexpr (Shape::kDim == 2) {
    if (measures.voronoi_radius > 0) {
      add_complex(kBondTerm, bond_order<F>(world, site, body[0], measures.voronoi_radius, params));
    }
  } else {
    add_complex(kWaveTerm, unit_circle<F>(measures.wave_axis == 0 ? body[0][0] : body[0][1]));
  }
  if (site % Shape::kSites != 0) return;
  if constexpr (Shape::kSites == 2) {
    const Vec<F, 2> axis = Shape::template arm<F>(body, params.box);
    add_complex(kNematicTerm, complex_product(axis, axis));
    add_complex(kPolarTerm, axis);
  }
  if (params.potential == PotentialId::kPower) {
    Params coreless = params;  // a contact with the core, rounded, must not count as infinite
    coreless.power.core = false;
    add(kEnergyTerm,
        body_energy<Shape, Power, F>(world, Mask<F>(true), Word<F>(site), body, coreless));
  }
}

CHAINSWARM_FN std::int32_t channel_value(Channel channel, const TermSums& sums,
                                         const Params& params) {
  const double sites = params.sites;
  const double particles = params.particles;
  const auto mean = [&](int term, double count) {
    return static_cast<double>(sums[term]) / (static_cast<double>(kTermUnits) * count);
  };
  const auto square = [&](int term, double count) {
    return mean(term, count) * mean(term, count) + mean(term + 1, count) * mean(term + 1, count);
  };
  const auto units = [&]() -> double {
    switch (channel) {
      case Channel::kPsi6Re:
        return kOrderUnits * mean(kBondTerm, sites);
      case Channel::kPsi6Im:
        return kOrderUnits * mean(kBondTerm + 1, sites);
      case Channel::kAbsPsi6:
        return kOrderUnits * ::sqrt(square(kBondTerm, sites));
      case Channel::kAbsPsi6Squared:
        return kOrderUnits * square(kBondTerm, sites);
      case Channel::kZ2Re:
        return kOrderUnits * mean(kNematicTerm, particles);
      case Channel::kZ2Im:
        return kOrderUnits * mean(kNematicTerm + 1, particles);
      case Channel::kS2:
        return kOrderUnits * ::sqrt(square(kNematicTerm, particles));
      case Channel::kPolarRe:
        return kOrderUnits * mean(kPolarTerm, particles);
      case Channel::kPolarIm:
        return kOrderUnits * mean(kPolarTerm + 1, particles);
      case Channel::kWaveRe:
        return kOrderUnits * mean(kWaveTerm, sites);
      case Channel::kWaveIm:
        return kOrderUnits * mean(kWaveTerm + 1, sites);
      case Channel::kStructureFactor:
        return kStructureUnits * sites * square(kWaveTerm, sites);
      case Channel::kEnergy:  // each pair was met from both ends
        return static_cast<double>(sums[kEnergyTerm]) / (2 * particles);
      case Channel::kVirial:
        break;
    }
    return 0;
  }();
  return static_cast<std::int32_t>(::rint(::fmin(units, double{kLargestChannel})));
}

// The bin of g(r) that two sites fall in. It can lie beyond the last one.
template <int Dim>
CHAINSWARM_FN int pair_bin(const Point<float, Dim>& a, const Point<float, Dim>& b, const Box& box) {
  const Vec<float, Dim> separation = box.separation<float, Dim>(a, b);
  return static_cast<int>(safe_sqrt(dot(separation, separation)) * kPairBinsPerLength);
}

}  // namespace chainswarm
