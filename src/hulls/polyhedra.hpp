// The core of polyhedra, sharp or rounded.
#pragma once

#include "src/hulls/rods.hpp"
#include "src/hulls/rounded.hpp"
#include "src/hulls/sharp.hpp"

namespace chainswarm {

template <class F>
CHAINSWARM_SHARED_FN TiltingPlane<F> plane_of_polyhedra(const Couple<F, 3>& couple,
                                                        const Mask<F>& wanted,
                                                        const HullParams& hull) {
  TiltingPlane<F> found{};
  if (hull.rounding > 0) {
    found = RoundedPlanes<F>(couple, hull).parting(wanted);
    if (!any(wanted && found.width < -hull.rounding)) return found;
  }
  // Cores that overlap, as in a start, have no closest points, but still a best face or edges.
  const TiltingPlane<F> sharp = sharp_plane(couple, hull);
  if (hull.rounding == 0) return sharp;
  const F width = sharp.width - 2 * hull.rounding;
  const Mask<F> is_better = found.width < -hull.rounding && found.width < width;
  return {{{select(is_better, sharp.normal, found.normal), select(is_better, width, found.width)},
           select(is_better, sharp.closest, found.closest)},
          found.tilt};
}

struct Polyhedra {
  static constexpr Features kFeatures = kPolytopesFeature;
  static constexpr int kQueued = 10;
  static constexpr bool kIsLong = false;

  template <class F>
  static CHAINSWARM_FN Gap<F, 3> guess(const Couple<F, 3>& couple, const HullParams& hull) {
    const Face<F> face = best_face(couple, hull);
    return {face.normal, face.width - 2 * hull.rounding};
  }

  template <class F>
  static CHAINSWARM_FN TiltingPlane<F> parting(const Couple<F, 3>& couple, Mask<F> wanted,
                                               const HullParams& hull) {
    return plane_of_polyhedra(couple, wanted, hull);
  }
};

// For the moves that are not worth a model for each.
struct RodsOrPolyhedra {
  static constexpr Features kFeatures = kHullFeatures;

  template <class F>
  static CHAINSWARM_FN TiltingPlane<F> parting(const Couple<F, 3>& couple, Mask<F> wanted,
                                               const HullParams& hull) {
    return hull.vertices == 2 ? Rods::parting(couple, wanted, hull)
                              : Polyhedra::parting(couple, wanted, hull);
  }
};

}  // namespace chainswarm
