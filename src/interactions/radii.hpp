// The sizes of sites. Two hard ones touch at the sum of their radii.
#pragma once

#include "src/geometry/window.hpp"
#include "src/state/features.hpp"
#include "src/state/layout.hpp"

namespace chainswarm {

// What most runs use, and so what is compiled on its own.
struct UnitRadii {
  static constexpr Features kFeatures = 0;

  template <class F, class World>
  static CHAINSWARM_FN F radius(World& /*world*/, Word<F> /*site*/, const Params& /*params*/) {
    return F(1.0F);
  }

  // Within which a site of this radius can interact.
  template <class F>
  static CHAINSWARM_FN Range<F> range(F /*radius*/, const Params& /*params*/) {
    return {F(kDiameter), 0};
  }

  template <class F, int Dim>
  static CHAINSWARM_FN F distance_at_event(const Vec<F, Dim>& /*separation*/) {
    return F(kDiameter);
  }
};

struct AnyRadii {
  static constexpr Features kFeatures = kRadiiFeature;

  template <class F, class World>
  static CHAINSWARM_FN F radius(World& world, Word<F> site, const Params& params) {
    const Sizes& sizes = params.sizes;
    if (params.rows.radii == 0) return F(sizes.largest_radius);
    if (sizes.first_large != 0)
      return select(site < sizes.first_large, F(sizes.smallest_radius), F(sizes.largest_radius));
    return from_bits(world.row(radius_row(params.rows, site))[0]);
  }

  template <class F>
  static CHAINSWARM_FN Range<F> range(F radius, const Params& params) {
    const Sizes& sizes = params.sizes;
    return {radius + (params.pairs.range - sizes.largest_radius),
            sizes.largest_radius - sizes.smallest_radius};
  }

  template <class F, int Dim>
  static CHAINSWARM_FN F distance_at_event(const Vec<F, Dim>& separation) {
    return safe_sqrt(dot(separation, separation));
  }
};

// Calls visit(valid, k, separation, contact distance) for at least the sites of other particles
// that are within `stretch` times the range of the pose's k-th.
template <class Shape, class Radii, class F, class World, class Pose, class Visit>
CHAINSWARM_FN void for_each_neighbour(World& world, Mask<F> wanted, Word<F> leading,
                                      const Pose& pose, float stretch, const Params& params,
                                      Visit visit) {
  constexpr int kDim = Shape::kDim;
  Shape::for_each_site(params, [&](int k) {
    const Word<F> own = Shape::template sibling<F>(leading, static_cast<std::uint32_t>(k), params);
    const Point<F, kDim> point = Shape::template site<F>(pose, k, params);
    const F radius = Radii::template radius<F>(world, own, params);
    Range<F> reach = AnyRadii::range(radius, params);
    reach.largest = stretch * reach.largest;
    world.for_each_near(wanted, window_around<F, kDim>(point, reach),
                        Shape::template own_sites<F>(leading, params),
                        [&](Mask<F> valid, Word<F> other, const Point<F, kDim>& position) {
                          visit(valid, k, params.box.separation<F, kDim>(point, position),
                                radius + Radii::template radius<F>(world, other, params));
                        });
  });
}

}  // namespace chainswarm
