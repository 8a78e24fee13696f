// How the fast engines measure a sample.
//
// Each site contributes integer terms; their sums give the channels, which are integers too. So
// nothing here, or downstream, depends on the order in which an engine adds things up.
#pragma once

#include <array>

#include "src/interactions/sets.hpp"
#include "src/measure/measures.hpp"
#include "src/measure/steinhardt.hpp"
#include "src/measure/voronoi.hpp"

namespace chainswarm {

// A shape has none of the later terms.
template <class Shape>
inline constexpr int kTermsOf =
    Shape::kDim == 2 ? kTiltTerm : (Shape::kHasFrame ? kBondCountTerm : kTerms);

// Terms are handed to add(term, value), and are signed.
template <class F, class Add>
CHAINSWARM_FN void add_complex(Add add, int term, const Vec<F, 2>& value) {
  add(term, round_to_word(value[0] * kTermUnits));
  add(term + 1, round_to_word(value[1] * kTermUnits));
}

// A unit vector's share of the nematic tensor.
template <class F, class Add>
CHAINSWARM_FN void add_tensor(Add add, int nematic_term, int tilt_term, const Vec<F, 3>& axis) {
  const Vec<F, 2> shadow{axis[0], axis[1]};
  add_complex(add, nematic_term, complex_product(shadow, shadow));
  for_index<3>([&](int k) { add(tilt_term + k, round_to_word(axis[2] * axis[k] * kTermUnits)); });
}

template <class F, class Add>
CHAINSWARM_FN void add_planar_order(Add add, const Vec<F, 2>& axis) {
  add_complex(add, kNematicTerm, complex_product(axis, axis));
  add_complex(add, kPolarTerm, axis);
}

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

template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void site_terms(World& world, Word<F> site, const Params& params,
                              const Measures& measures, bool with_bonds, Add add) {
  const Point<F, Shape::kDim> point = position_of(world, site);
  const Container& container = params.container;
  if constexpr (Shape::kDim == 3 && !Shape::kHasFrame) {
    add_complex(add, kWaveTerm,
                unit_circle<F>(measures.wave_axis == 0 ? container.share_along<0>(point[0])
                                                       : container.share_along<1>(point[1])));
    if (with_bonds) add_harmonics<F>(world, site, point, measures.bond_radius, params, add);
  } else if constexpr (!Shape::kHasFrame) {
    // Voronoi cells would reach across the dead layer behind a wall.
    if (with_bonds) {
      add_complex(add, kBondTerm,
                  container.has_walls()
                      ? order_of_close_bonds<F>(world, site, point, measures.bond_radius, params)
                      : bond_order<F>(world, site, point, measures.bond_radius, params));
    }
  }
  if (measures.peak_waves != 0)
    add_complex(
        add, kPeakTerm,
        unit_circle<F>(multiply_wide(container.share_along<0>(point[0]), measures.peak_waves).low));
  if (AnyField::is_on(params))
    add(kEnergyTerm, AnyField::energy_units<F, Shape::kDim>(point, params) << 1U);
}

template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void particle_terms(World& world, Word<F> particle, const Params& params,
                                  const Measures& measures, Add add) {
  const Word<F> site = multiply_wide(particle, Shape::sites(params)).low;
  const auto pose = Shape::template load<F>(world, site, params);
  if constexpr (Shape::kHasFrame && Shape::kDim == 3) {
    const Vec<F, 3>& axis = pose.orientation.x_axis;
    add_tensor(add, kNematicTerm, kTiltTerm, axis);
    add_complex<F>(add, kPolarTerm, {axis[0], axis[1]});
    if (measures.has_shape_axis)
      add_tensor(add, kShapeNematicTerm, kShapeTiltTerm,
                 pose.orientation.turned(measures.shape_axis));
  } else if constexpr (Shape::kHasFrame) {
    add_planar_order(add, pose.orientation.x_axis);
    if (measures.fold > 2)
      add_complex(add, kFoldTerm,
                  unit_circle<F>(multiply_wide(pose.orientation.units, measures.fold).low));
  } else if constexpr (Shape::kHasAngle) {
    add_planar_order(add, Shape::template axis<F>(pose, box_of(world, params)));
  }
  if (AnyPairs::has_energy(params)) {
    const Word<F> units =
        AnyPairs::energy_ahead<Shape, F>(world, site, pose, params).signed_units();
    // The term is twice the energy, which need not fit in a word.
    add(kEnergyTerm, units);
    add(kEnergyTerm, units);
  }
}

template <class Shape>
CHAINSWARM_FN bool has_site_terms(const Params& params, const Measures& measures, bool with_bonds) {
  return (Shape::kDim == 3 && !Shape::kHasFrame) || with_bonds || measures.peak_waves != 0 ||
         AnyField::is_on(params);
}
template <class Shape>
CHAINSWARM_FN bool has_particle_terms(const Params& params) {
  return Shape::kHasAngle || AnyPairs::has_energy(params);
}

// Of the sites and the particles `first`, `first + stride` and so on.
template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void sample_terms(World& world, std::uint32_t first, std::uint32_t stride,
                                const Params& params, const Measures& measures, bool with_bonds,
                                Add add) {
  static_assert(IsReadableWorld<World, F, Shape::kDim>);
  if (has_site_terms<Shape>(params, measures, with_bonds)) {
    for (std::uint32_t site = first; site < params.sites; site += stride)
      site_terms<Shape, F>(world, site, params, measures, with_bonds, add);
  }
  if (has_particle_terms<Shape>(params)) {
    for (std::uint32_t particle = first; particle < params.particles; particle += stride)
      particle_terms<Shape, F>(world, particle, params, measures, add);
  }
}

}  // namespace chainswarm
