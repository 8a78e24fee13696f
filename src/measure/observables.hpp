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

// Terms are handed to add(term, value), and are signed.
template <class F, class Add>
CHAINSWARM_FN void add_complex(Add add, int term, const Vec<F, 2>& value) {
  add(term, round_to_word(value[0] * kTermUnits));
  add(term + 1, round_to_word(value[1] * kTermUnits));
}

template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void site_terms(World& world, std::uint32_t site, const Params& params,
                              const Measures& measures, bool with_bonds, Add add) {
  const Point<F, Shape::kDim> point = position_of(world, Word<F>(site));
  if constexpr (Shape::kDim == 3) {
    add_complex(add, kWaveTerm, unit_circle<F>(measures.wave_axis == 0 ? point[0] : point[1]));
    if (with_bonds) add_harmonics<F>(world, site, point, measures.bond_radius, params, add);
  } else if constexpr (!Shape::kHasFrame) {
    if (with_bonds)
      add_complex(add, kBondTerm, bond_order<F>(world, site, point, measures.bond_radius, params));
  }
  if (measures.peak_waves != 0)
    add_complex(add, kPeakTerm, unit_circle<F>(multiply_wide(point[0], measures.peak_waves).low));
  if (Field::is_on(params))
    add(kEnergyTerm, Field::energy_units<F, Shape::kDim>(point, params.field) << 1U);
}

template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void particle_terms(World& world, std::uint32_t particle, const Params& params,
                                  const Measures& measures, Add add) {
  const Word<F> site(particle * Shape::sites(params));
  const auto pose = Shape::template load<F>(world, site, params);
  if constexpr (Shape::kHasAngle) {
    const Vec<F, 2> axis = Shape::template axis<F>(pose, params);
    add_complex(add, kNematicTerm, complex_product(axis, axis));
    add_complex(add, kPolarTerm, axis);
  }
  if constexpr (Shape::kHasFrame) {
    if (measures.fold > 2)
      add_complex(add, kFoldTerm,
                  unit_circle<F>(multiply_wide(pose.angle_units, measures.fold).low));
  }
  if (AnyPairs::has_energy(params)) {
    add(kEnergyTerm, AnyPairs::energy_of<Shape, F>(world, Mask<F>(true), site, pose, false, params)
                         .signed_units());
  }
}

// Of the sites and the particles `first`, `first + stride` and so on.
template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void sample_terms(World& world, std::uint32_t first, std::uint32_t stride,
                                const Params& params, const Measures& measures, bool with_bonds,
                                Add add) {
  static_assert(IsReadableWorld<World, F, Shape::kDim>);
  if (Shape::kDim == 3 || with_bonds || measures.peak_waves != 0 || Field::is_on(params)) {
    for (std::uint32_t site = first; site < params.sites; site += stride)
      site_terms<Shape, F>(world, site, params, measures, with_bonds, add);
  }
  if (Shape::kHasAngle || AnyPairs::has_energy(params)) {
    for (std::uint32_t particle = first; particle < params.particles; particle += stride)
      particle_terms<Shape, F>(world, particle, params, measures, add);
  }
}

}  // namespace chainswarm
