// How the fast engines measure a sample.
//
// Each site contributes integer terms; their sums give the channels, which are integers too. So
// nothing here, or downstream, depends on the order in which an engine adds things up.
#pragma once

#include <array>

#include "src/correlator.hpp"
#include "src/measures.hpp"
#include "src/metropolis.hpp"
#include "src/voronoi.hpp"

namespace chainswarm {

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
