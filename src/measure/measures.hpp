// What is measured on a sample, and in which integer units.
#pragma once

#include <array>
#include <cstdint>

#include "src/state/params.hpp"

namespace chainswarm {

// There is room for so many, of all observables and of one case.
inline constexpr int kTerms = 52;
inline constexpr int kMostChannels = 16;

// One real number of a sample: an observable, or a part of a complex one.
struct Channel {
  double units;             // to 1
  std::uint8_t observable;  // its place in listed_observables()
  bool is_imaginary;
  bool by_bonds;     // which only some replicas find
  bool from_events;  // it comes from the chain's virial, not from the positions
  // Unless `first_term` is 0, it comes from the virials along the axes instead, in these amounts.
  // Those are terms of the sample, from that one on.
  std::array<std::int8_t, 3> axis_weights;
  std::uint8_t first_term;
};

inline constexpr float kTermUnits = 0x1p22F;
inline constexpr float kHarmonicUnits = 0x1p18F;   // so that a site may have any number of bonds
inline constexpr double kOrderUnits = 0x1p26;      // channels that lie in [-1, 1]
inline constexpr double kStructureUnits = 0x1p16;  // the structure factor, which is at most N

// The volume's channel has room for at least so many times the typical one.
inline constexpr double kRoomOfVolume = 128;

inline constexpr int kHighestRank = 6;  // of a polyhedron's multipole

inline constexpr float kPairBinsPerLength = 32;
inline constexpr int kMostPairBins = 384;

// The measurements of one case.
struct Measures {
  int channel_count;
  std::array<Channel, kMostChannels> channels;
  float bond_radius;  // where the search for a site's neighbours begins, or ends if that is by
                      // distance; 0 skips it
  float bond_radius_per_side;   // at constant pressure: that of Q6, over Lx + Ly + Lz
  int wave_axis;                // the longest side
  int virial_shift;             // the virial channel counts units of 2^shift / kVirialUnits
  int pair_bins;                // of g(r)
  std::uint32_t pair_stride;    // g(r) costs N^2, and is taken on every so many samples
  std::uint32_t bond_replicas;  // the first so many find their sites' bonds
  std::uint32_t fold;           // n of a body's n-fold symmetry
  std::uint32_t peak_waves;     // across Lx, at the peak of a mixture's structure factor; or 0
  int species;                  // 1 unless g(r) is taken for each pair of them
  std::array<std::uint32_t, kMostSpecies> species_end;
  int profile_bins;          // along y, or in a ball along its radius; or 0
  int slab_term;             // where the terms of the wave begin that the profile follows; or 0
  int centre_bins;           // of g(r) between the centres of bodies; or 0
  bool has_shape_axis;       // that is far from a body's x axis
  Vec<float, 3> shape_axis;  // in its own frame
  int rank;                  // of a polyhedron's multipole; or 0
  std::array<float, kHighestRank + 1>
      multipole_factors;  // by order, which give one body a size of 1
  // A case that is annealed has only these, and each of its stages has the rest.
  std::uint32_t stages;
  std::uint32_t populations;

  [[nodiscard]] constexpr bool leaves_out(std::size_t channel, std::size_t replica) const {
    return replica >= bond_replicas && channels[channel].by_bonds;
  }

  // A sample's counts are g(r) for each pair of species, the profile, and g(r) of centres.
  [[nodiscard]] constexpr int profile_start() const {
    return pair_bins * species * (species + 1) / 2;
  }
  [[nodiscard]] constexpr int centre_start() const { return profile_start() + profile_bins; }
  [[nodiscard]] constexpr int counts() const { return centre_start() + centre_bins; }
  [[nodiscard]] constexpr int species_of(std::uint32_t site) const {
    int kind = 0;
    while (kind + 1 < species && site >= species_end[kind]) ++kind;
    return kind;
  }
  [[nodiscard]] static constexpr int pair_kind(int a, int b) {
    return a > b ? a * (a + 1) / 2 + b : b * (b + 1) / 2 + a;
  }
  [[nodiscard]] constexpr int pair_start(int a, int b) const { return pair_bins * pair_kind(a, b); }
};

using TermSums = std::array<std::int64_t, kTerms>;

// All that a channel from events has gathered up to a sample.
CHAINSWARM_FN std::int64_t virial_total(const Channel& channel, std::int64_t of_chain,
                                        const TermSums& sums) {
  if (channel.first_term == 0) return of_chain;
  std::int64_t total = 0;
  for_index<3>([&](int k) {
    const std::int64_t* const words = &sums[channel.first_term + 2 * k];
    total +=
        channel.axis_weights[k] * (words[1] * 0x100000000 + static_cast<std::uint32_t>(words[0]));
  });
  return total;
}

}  // namespace chainswarm
