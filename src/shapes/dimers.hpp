// Two disks of radius 1 that touch.
#pragma once

#include "src/shapes/of_sites.hpp"

namespace chainswarm {

struct Dimers : OfSites<ShapeId::kDimers, 2, 2> {
  template <class F>
  static CHAINSWARM_FN void lead_with(Pose<F>& pose, Word<F> k) {
    pose = either<F>(k != 0U, {pose[1], pose[0]}, pose);
  }

  // A pull along the axis keeps it rigid against rounding. The pull is in proportion to the move,
  // so a jammed dimer is never pushed into its neighbours.
  template <class F, class Paths>
  static CHAINSWARM_FN Pose<F> flowed(const Pose<F>& pose, const Vec<F, 2>& axis,
                                      const Paths& paths, F progress, const auto& box) {
    const F pull = fma(F(-0.5F), dot(axis, axis), F(0.5F)) * min(progress, F(1.0F));
    return {box.shifted(pose[0], add_scaled(pull, axis, paths[0].shift(progress))),
            box.shifted(pose[1], add_scaled(-pull, axis, paths[1].shift(progress)))};
  }

  template <class F>
  static CHAINSWARM_FN Pose<F> displaced(const Pose<F>& pose, const Vec<F, 2>& shift,
                                         const Turn<F>& turn, const auto& box) {
    const Vec<F, 2> before = axis<F>(pose, box);
    const Vec<F, 2> swing =
        select(turn.units == 0U, Vec<F, 2>{F(0.0F), F(0.0F)},
               renormalised(complex_product(before, unit_circle<F>(turn.units))) - before);
    return {box.shifted(pose[0], shift + swing), box.shifted(pose[1], shift - swing)};
  }
};

}  // namespace chainswarm
