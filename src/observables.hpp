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
                              const Measures& measures, bool with_voronoi, Add add) {
  const auto add_complex = [&](int term, const Vec<F, 2>& value) {
    add(term, round_to_word(value[0] * kTermUnits));
    add(term + 1, round_to_word(value[1] * kTermUnits));
  };
  const Point<F, Shape::kDim> point = world.position(Word<F>(site));
  if constexpr (Shape::kDim == 3) {
    add_complex(kWaveTerm, unit_circle<F>(measures.wave_axis == 0 ? point[0] : point[1]));
  } else if constexpr (Shape::kId != ShapeId::kBodies) {
    if (with_voronoi)
      add_complex(kBondTerm, bond_order<F>(world, site, point, measures.voronoi_radius, params));
  }
  if (measures.peak_waves != 0)
    add_complex(kPeakTerm, unit_circle<F>(multiply_wide(point[0], measures.peak_waves).low));
  if (params.field.amplitude != 0)
    add(kEnergyTerm, field_energy<F, Shape::kDim>(point, params.field) << 1U);
  if (site % Shape::sites(params) != 0) return;

  const auto pose = Shape::template load<F>(world, Word<F>(site), params);
  if constexpr (Shape::kHasAngle) {
    const Vec<F, 2> axis = Shape::template axis<F>(pose, params);
    add_complex(kNematicTerm, complex_product(axis, axis));
    add_complex(kPolarTerm, axis);
  }
  if constexpr (Shape::kId == ShapeId::kBodies) {
    add_complex(kFoldTerm, unit_circle<F>(multiply_wide(pose.angle, measures.fold).low));
  } else if (params.potential == PotentialId::kPower) {
    Word<F> sum(
        0U);  // without the core, since a contact that is rounded must not count as infinite
    for_each_neighbour<Shape, Hard, F>(
        world, Mask<F>(true), Word<F>(site), pose, 1, params,
        [&](Mask<F> valid, int /*k*/, const Vec<F, Shape::kDim>& separation, F /*contact*/) {
          sum = add_energies(
              sum, select(valid, General::soft_energy(dot(separation, separation), params.power),
                          Word<F>(0U)));
        });
    add(kEnergyTerm, sum);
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
      case Channel::kFoldRe:
        return kOrderUnits * mean(kFoldTerm, particles);
      case Channel::kFoldIm:
        return kOrderUnits * mean(kFoldTerm + 1, particles);
      case Channel::kFoldSize:
        return kOrderUnits * ::sqrt(square(kFoldTerm, particles));
      case Channel::kPeakStructureFactor:  // no phase: the whole system's drift would scramble it
        return kStructureUnits * sites * square(kPeakTerm, sites);
      case Channel::kEnergy:  // each pair was met from both ends, and the field counted twice
        return static_cast<double>(sums[kEnergyTerm]) / (2 * particles);
      case Channel::kVirial:
        break;
    }
    return 0;
  }();
  return static_cast<std::int32_t>(::rint(::fmin(units, double{kLargestChannel})));
}

CHAINSWARM_FN int profile_bin(std::uint32_t y) {
  return static_cast<int>(multiply_wide(y, kProfileBins).high);
}

// The bin of g(r) that two sites fall in. It can lie beyond the last one.
template <int Dim>
CHAINSWARM_FN int pair_bin(const Point<float, Dim>& a, const Point<float, Dim>& b, const Box& box) {
  const Vec<float, Dim> separation = box.separation<float, Dim>(a, b);
  return static_cast<int>(safe_sqrt(dot(separation, separation)) * kPairBinsPerLength);
}

}  // namespace chainswarm
