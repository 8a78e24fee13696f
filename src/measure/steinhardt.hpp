// Bond order in space: Steinhardt, Nelson and Ronchetti, Phys. Rev. B 28, 784 (1983).
//
// The real spherical harmonics of degree 6 are scaled so that their squares add up to 1. Q6 is then
// the length of their mean over all bonds.
#pragma once

#include "src/measure/order.hpp"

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

// The count of bonds, and then the sum of each harmonic.
inline constexpr int kBondSums = 14;

// Each pair closer than `radius` is a bond, and is counted by its first site.
template <class F, class World, class Add>
CHAINSWARM_FN void add_harmonics(World& world, Word<F> site, const Point<F, 3>& point, F radius,
                                 const Params& params, Add add) {
  std::array<Word<F>, kBondSums> sums;
  for_index<kBondSums>([&](int i) { sums[i] = Word<F>(0U); });
  world.for_each_near(
      Mask<F>(true), window_around<F, 3>(point, {radius, 0}), OwnSites<F>{site, 1},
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
  for_index<kBondSums>([&](int i) { add(i, sums[i]); });
}

struct Steinhardt : Order {
  static constexpr const char* kName = "steinhardt";
  static constexpr int kCount = kBondSums;
  static constexpr bool kByBonds = true;

  template <class Shape>
  static constexpr bool kIsFor = Shape::kDim == 3 && !Shape::kHasAngle;
  static CHAINSWARM_FN bool has_site_terms(const Request& request) { return request.with_bonds; }
  template <class At, class Add>
  static CHAINSWARM_FN void of_site(const At& at, Add add) {
    using F = typename At::F;
    const auto& lengths = box_of(at.world, at.params).length_per_unit;
    const F radius = at.params.rows.conditions == 0 ? F(at.measures.bond_radius)
                                                    : F(0x1p32F * at.measures.bond_radius_per_side *
                                                        (lengths[0] + lengths[1] + lengths[2]));
    add_harmonics<F>(at.world, at.site, at.point, radius, at.params, add);
  }

  struct Q6 {
    static ObservableInfo info() {
      return {.name = "Q6",
              .symbol = "Q_6",
              .role =
                  [](const Subject& s) {
                    return aside_if(s.dimensions == 3 && !s.has_angle && s.wants_bonds);
                  },
              .is_modulus = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      if (sums.terms[0] == 0) return 0;
      double squares = 0;
      for (int term = 1; term < kCount; ++term)
        squares += static_cast<double>(sums.terms[term]) * static_cast<double>(sums.terms[term]);
      return ::sqrt(squares) / kHarmonicUnits / static_cast<double>(sums.terms[0]);
    }
  };
  using Observables = List<Q6>;
};

}  // namespace chainswarm
