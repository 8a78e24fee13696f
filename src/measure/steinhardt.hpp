// Bond order in space: Steinhardt, Nelson and Ronchetti, Phys. Rev. B 28, 784 (1983).
//
// The real spherical harmonics of degree 6 are scaled so that their squares add up to 1. Q6 is then
// the length of their mean over all bonds.
#pragma once

#include "src/measure/measures.hpp"
#include "src/state/conditions.hpp"

namespace chainswarm {

// Calls visit(index, value) for the 13. That of order m is (x + iy)^m times the m-th derivative of
// Legendre's P6 at z, times sqrt(2 (6 - m)! / (6 + m)!).
template <class F, class Visit>
CHAINSWARM_FN void for_each_harmonic(const Vec<F, 3>& unit, Visit visit) {
  const F z = unit[2];
  const F zz = z * z;
  visit(0, fma(fma(fma(F(14.4375F), zz, F(-19.6875F)), zz, F(6.5625F)), zz, F(-0.3125F)));
  const std::array<F, 6> weights{0.57282196F * z * fma(fma(F(33.0F), zz, F(-30.0F)), zz, F(5.0F)),
                                 0.45285552F * fma(fma(F(33.0F), zz, F(-18.0F)), zz, F(1.0F)),
                                 0.90571105F * z * fma(F(11.0F), zz, F(-3.0F)),
                                 0.49607837F * fma(F(11.0F), zz, F(-1.0F)),
                                 2.3268138F * z,
                                 F(0.67169329F)};
  const Vec<F, 2> across{unit[0], unit[1]};
  Vec<F, 2> power = across;
  for_index<6>([&](int k) {
    visit(2 * k + 1, weights[k] * power[0]);
    visit(2 * k + 2, weights[k] * power[1]);
    power = complex_product(power, across);
  });
}

// Each pair closer than `radius` is a bond, and is counted by its first site.
template <class F, class World, class Add>
CHAINSWARM_FN void add_harmonics(World& world, Word<F> site, const Point<F, 3>& point, float radius,
                                 const Params& params, Add add) {
  constexpr int kSums = kTerms - kBondCountTerm;
  std::array<Word<F>, kSums> sums;
  for_index<kSums>([&](int i) { sums[i] = Word<F>(0U); });
  world.for_each_near(
      Mask<F>(true), window_around<F, 3>(point, {F(radius), 0}), OwnSites<F>{site, 1},
      [&](Mask<F> valid, Word<F> other, const Point<F, 3>& position) {
        const Vec<F, 3> bond = box_of(world, params).template separation<F, 3>(point, position);
        const F square = dot(bond, bond);
        const Mask<F> counts = valid && site < other && square < radius * radius;
        if (!any(counts)) return;
        const F units = select(counts, F(kHarmonicUnits), F(0.0F));
        sums[0] = sums[0] + one_if(counts);
        for_each_harmonic((1.0F / sqrt(max(square, F(1e-20F)))) * bond, [&](int i, F value) {
          sums[i + 1] = sums[i + 1] + round_to_word(units * value);
        });
      });
  for_index<kSums>([&](int i) { add(kBondCountTerm + i, sums[i]); });
}

}  // namespace chainswarm
