// From a sample's sums of terms to its channels, and the bins of its counts.
#pragma once

#include "src/measure/correlator.hpp"
#include "src/measure/measures.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

// The structure factor is at most N, and must fit in a channel. In a large system, a unit of that
// is worth so many of the usual ones.
CHAINSWARM_FN std::uint32_t structure_coarsening(std::uint32_t particles) {
  constexpr auto kMostAtFirst = static_cast<std::uint32_t>(kLargestChannel / kStructureUnits);
  return (particles - 1) / kMostAtFirst + 1;
}

// The largest eigenvalue of Q = (3 <u u> - 1) / 2, from the means of x^2 - y^2, 2 x y, x z, y z and
// z^2. It is 2 x sqrt(tr Q^2 / 6), where 4 x^3 - 3 x is known. Libraries' cosines would differ, so
// that is solved by an iteration, which gains a factor of 8 at each round.
CHAINSWARM_FN double nematic_order(const std::array<double, 5>& means) {
  const double zz = 1.5 * means[4] - 0.5;
  const double xx = 0.75 * means[0] - 0.5 * zz;
  const double yy = -xx - zz;
  const double xy = 0.75 * means[1];
  const double xz = 1.5 * means[2];
  const double yz = 1.5 * means[3];
  const double size =
      ::sqrt((xx * xx + yy * yy + zz * zz) / 6 + (xy * xy + xz * xz + yz * yz) / 3 + 1e-30);
  const double determinant =
      xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
  const double rest = 1 + determinant / (2 * size * size * size);
  double x = 0.8;
  CHAINSWARM_NO_UNROLL
  for (int round = 0; round < 9; ++round) x = 0.5 + 0.5 * ::sqrt((rest > 0 ? rest : 0) / (x + 1));
  return 2 * size * x;
}

CHAINSWARM_FN std::int32_t channel_value(Channel channel, const TermSums& sums,
                                         const Params& params) {
  const double sites = params.sites;
  const double particles = params.particles;
  const double structure_units = kStructureUnits / structure_coarsening(params.particles);
  const auto mean = [&](int term, double count) {
    return static_cast<double>(sums[term]) / (static_cast<double>(kTermUnits) * count);
  };
  const auto square = [&](int term, double count) {
    return mean(term, count) * mean(term, count) + mean(term + 1, count) * mean(term + 1, count);
  };
  const auto order_in_space = [&](int nematic, int tilt) {
    return nematic_order({mean(nematic, particles), mean(nematic + 1, particles),
                          mean(tilt, particles), mean(tilt + 1, particles),
                          mean(tilt + 2, particles)});
  };
  const auto units = [&]() -> double {
    switch (channel) {
      case Channel::kQ6: {
        if (sums[kBondCountTerm] == 0) return 0;
        double squares = 0;
        for (int term = kHarmonicTerm; term < kTerms; ++term)
          squares += static_cast<double>(sums[term]) * static_cast<double>(sums[term]);
        return kOrderUnits / kHarmonicUnits * ::sqrt(squares) /
               static_cast<double>(sums[kBondCountTerm]);
      }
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
        return kOrderUnits * (params.dimensions == 2 ? ::sqrt(square(kNematicTerm, particles))
                                                     : order_in_space(kNematicTerm, kTiltTerm));
      case Channel::kShapeS2:
        return kOrderUnits * order_in_space(kShapeNematicTerm, kShapeTiltTerm);
      case Channel::kPolarRe:
        return kOrderUnits * mean(kPolarTerm, particles);
      case Channel::kPolarIm:
        return kOrderUnits * mean(kPolarTerm + 1, particles);
      case Channel::kWaveRe:
        return kOrderUnits * mean(kWaveTerm, sites);
      case Channel::kWaveIm:
        return kOrderUnits * mean(kWaveTerm + 1, sites);
      case Channel::kStructureFactor:
        return structure_units * sites * square(kWaveTerm, sites);
      case Channel::kSmallStructureFactor:
        return kOrderUnits * sites * square(kWaveTerm, sites);
      case Channel::kFoldRe:
        return kOrderUnits * mean(kFoldTerm, particles);
      case Channel::kFoldIm:
        return kOrderUnits * mean(kFoldTerm + 1, particles);
      case Channel::kFoldSize:
        return kOrderUnits * ::sqrt(square(kFoldTerm, particles));
      case Channel::kPeakStructureFactor:  // no phase: the whole system's drift would scramble it
        return structure_units * sites * square(kPeakTerm, sites);
      case Channel::kEnergy:
        return static_cast<double>(sums[kEnergyTerm]) / (2 * particles);
      case Channel::kVirial:
        break;
    }
    return 0;
  }();
  return static_cast<std::int32_t>(::rint(units < kLargestChannel ? units : kLargestChannel));
}

template <int Dim>
CHAINSWARM_FN int profile_bin(const Point<float, Dim>& point, const Params& params, int bins) {
  const Container& container = params.container;
  const auto count = static_cast<std::uint32_t>(bins);
  if (!container.is_round())
    return static_cast<int>(multiply_wide(container.share_along<1>(point[1]), count).high);
  const Vec<float, Dim> inwards = container.to_centre<float>(point, params.box);
  const float share = safe_sqrt(dot(inwards, inwards)) / container.radius;
  return static_cast<int>(
      min(static_cast<std::uint32_t>(share * static_cast<float>(bins)), count - 1));
}

// The bin of g(r) that two sites fall in. It can lie beyond the last one.
template <int Dim>
CHAINSWARM_FN int pair_bin(const Point<float, Dim>& a, const Point<float, Dim>& b, const Box& box) {
  const Vec<float, Dim> separation = box.separation<float, Dim>(a, b);
  return static_cast<int>(safe_sqrt(dot(separation, separation)) * kPairBinsPerLength);
}

}  // namespace chainswarm
