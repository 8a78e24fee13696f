// A particle that is one site.
#pragma once

#include "src/shapes/of_sites.hpp"

namespace chainswarm {

template <ShapeId Id, int Dim>
struct Ball : OfSites<Id, Dim, 1> {
  template <class F>
  using Pose = std::array<Point<F, Dim>, 1>;

  template <class F>
  static CHAINSWARM_FN void lead_with(Pose<F>& /*pose*/, Word<F> /*k*/) {}

  template <class F, class Paths>
  static CHAINSWARM_FN Pose<F> flowed(const Pose<F>& pose, const Vec<F, Dim>& /*axis*/,
                                      const Paths& paths, F progress, const auto& box) {
    return {box.shifted(pose[0], paths[0].shift(progress))};
  }

  template <class F>
  static CHAINSWARM_FN Pose<F> displaced(const Pose<F>& pose, const Vec<F, Dim>& shift,
                                         const Turn<F>& /*turn*/, const auto& box) {
    return {box.shifted(pose[0], shift)};
  }
};

}  // namespace chainswarm
