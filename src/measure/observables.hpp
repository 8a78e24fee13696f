// How the fast engines measure a sample.
//
// Each site contributes integer terms; their sums give the channels, which are integers too. So
// nothing here, or downstream, depends on the order in which an engine adds things up.
#pragma once

#include <array>

#include "src/interactions/sets.hpp"
#include "src/measure/measures.hpp"
#include "src/measure/voronoi.hpp"

namespace chainswarm {

// Calls add(term, value) with the site's terms, which are signed.
template <class Shape, class F, class World, class Add>
CHAINSWARM_FN void site_terms(World& world, std::uint32_t site, const Params& params,
                              const Measures& measures, bool with_voronoi, Add add) {
  static_assert(IsReadableWorld<World, F, Shape::kDim>);
  const auto add_complex = [&](int term, const Vec<F, 2>& value) {
    add(term, round_to_word(value[0] * kTermUnits));
    add(term + 1, round_to_word(value[1] * kTermUnits));
  };
  const Point<F, Shape::kDim> point = position_of(world, Word<F>(site));
  if constexpr (Shape::kDim == 3) {
    add_complex(kWaveTerm, unit_circle<F>(measures.wave_axis == 0 ? point[0] : point[1]));
  } else if constexpr (!Shape::kHasFrame) {
    if (with_voronoi)
      add_complex(kBondTerm, bond_order<F>(world, site, point, measures.voronoi_radius, params));
  }
  if (measures.peak_waves != 0)
    add_complex(kPeakTerm, unit_circle<F>(multiply_wide(point[0], measures.peak_waves).low));
  if (Field::is_on(params))
    add(kEnergyTerm, Field::energy_units<F, Shape::kDim>(point, params.field) << 1U);
  if (site % Shape::sites(params) != 0) return;

  const auto pose = Shape::template load<F>(world, Word<F>(site), params);
  if constexpr (Shape::kHasAngle) {
    const Vec<F, 2> axis = Shape::template axis<F>(pose, params);
    add_complex(kNematicTerm, complex_product(axis, axis));
    add_complex(kPolarTerm, axis);
  }
  if constexpr (Shape::kHasFrame) {
    add_complex(kFoldTerm, unit_circle<F>(multiply_wide(pose.angle_units, measures.fold).low));
  } else if (AnyPairs::has_energy(params)) {
    // Without the cores, since a contact that is rounded must not count as infinite.
    add(kEnergyTerm,
        AnyPairs::energy_of<Shape, F>(world, Mask<F>(true), Word<F>(site), pose, false, params)
            .signed_units());
  }
}

}  // namespace chainswarm
