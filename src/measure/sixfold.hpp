// Bond order in the plane.
#pragma once

#include "src/measure/order.hpp"
#include "src/measure/voronoi.hpp"

namespace chainswarm {

// The mean of exp(6 i theta) over the bonds to the sites within `radius`, or 0 if there is none.
template <class F, class World>
CHAINSWARM_FN Vec<F, 2> order_of_close_bonds(World& world, Word<F> site, const Point<F, 2>& point,
                                             float radius, const Params& params) {
  Point<F, 2> sum_units{Word<F>(0U), Word<F>(0U)};
  Word<F> count(0U);
  world.for_each_near(
      Mask<F>(true), window_around<F, 2>(point, {F(radius), 0}), OwnSites<F>{site, 1},
      [&](Mask<F> valid, Word<F> /*other*/, const Point<F, 2>& position) {
        const Vec<F, 2> bond = box_of(world, params).template separation<F, 2>(point, position);
        const Mask<F> is_close = valid && dot(bond, bond) < radius * radius;
        const Vec<F, 2> twice = complex_product(bond, inverted(bond));
        const Vec<F, 2> sixfold = complex_product(twice, complex_product(twice, twice));
        for_index<2>([&](int k) {
          sum_units[k] =
              sum_units[k] + round_to_word(select(is_close, kHarmonicUnits * sixfold[k], F(0.0F)));
        });
        count = count + one_if(is_close);
      });
  const F share = 1.0F / (kHarmonicUnits * max(signed_to_float(count), F(1.0F)));
  return {share * signed_to_float(sum_units[0]), share * signed_to_float(sum_units[1])};
}

struct Sixfold : Order {
  static constexpr const char* kName = "sixfold";
  static constexpr int kCount = 2;
  static constexpr bool kByBonds = true;

  template <class Shape>
  static constexpr bool kIsFor = Shape::kDim == 2 && !Shape::kHasFrame;
  static CHAINSWARM_FN bool has_site_terms(const Request& request) { return request.with_bonds; }

  // Voronoi cells would reach across the dead layer behind a wall.
  template <class At, class Add>
  static CHAINSWARM_FN void of_site(const At& at, Add add) {
    using F = typename At::F;
    const float radius = at.measures.bond_radius;
    add_complex(add, 0,
                at.params.container.has_walls()
                    ? order_of_close_bonds<F>(at.world, at.site, at.point, radius, at.params)
                    : bond_order<F>(at.world, at.site, at.point, radius, at.params));
  }

  static Role role(const Subject& subject) {
    if (subject.dimensions != 2 || subject.has_frames) return Role::kAbsent;
    return subject.has_angle ? aside_if(subject.wants_bonds) : watched_unless_mixed(true, subject);
  }
  struct Mean {
    static ObservableInfo info() {
      return {.name = "psi6", .symbol = R"(\Psi_6)", .role = role, .needs_square = true};
    }
    static CHAINSWARM_FN Complex value(const Sums& sums) { return sums.over_sites(); }
  };
  struct Size {
    static ObservableInfo info() {
      return {.name = "abs_psi6", .symbol = R"(|\Psi_6|)", .role = role, .is_modulus = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      return ::sqrt(sums.over_sites().square());
    }
  };
  struct Square {
    static ObservableInfo info() {
      return {.name = "abs_psi6_sq",
              .symbol = R"(|\Psi_6|^2)",
              .role = role,
              .plotted = false,
              .is_modulus = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) { return sums.over_sites().square(); }
  };
  using Observables = List<Mean, Size, Square>;
};

}  // namespace chainswarm
