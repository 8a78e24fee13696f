// Shapes: how sites make up a rigid particle.
//
// A `Pose` is where a particle is. It is loaded by way of one of its sites, the leading one, and a
// site's arm runs from the particle's centre to it.
#pragma once

#include <array>

#include "src/params.hpp"

namespace chainswarm {

template <class F, int Dim>
struct Lead {
  Point<F, Dim> point;
  Vec<F, Dim> arm;
};

// Shapes whose pose is their sites, starting with the leading one.
template <ShapeId Id, int Dim, int Sites>
struct OfSites {
  static constexpr ShapeId kId = Id;
  static constexpr int kDim = Dim;
  static constexpr int kOwnSites = Sites;  // that a search can leave out by itself
  static constexpr unsigned kSiteBits = Sites - 1;
  static constexpr bool kHasAngle = Sites > 1;
  static constexpr bool kGeneralOnly = false;

  template <class F>
  using Pose = std::array<Point<F, Dim>, Sites>;

  static CHAINSWARM_FN std::uint32_t sites(const Params& /*params*/) { return Sites; }

  template <class Visit>
  static CHAINSWARM_FN void for_each_site(const Params& /*params*/, Visit visit) {
    for_index<Sites>(visit);
  }

  template <class F>
  static CHAINSWARM_FN Point<F, Dim> site(const Pose<F>& pose, int k, const Params& /*params*/) {
    return pose[k];
  }

  // The number of the pose's k-th site.
  template <class F>
  static CHAINSWARM_FN Word<F> sibling(Word<F> leading, Word<F> k, const Params& /*params*/) {
    return Sites == 1 ? leading : leading ^ k;
  }

  // Of the sites that a search offers, those of other particles.
  template <class F>
  static CHAINSWARM_FN Mask<F> foreign(Mask<F> offered, Word<F> /*site*/, Word<F> /*own*/,
                                       const Params& /*params*/) {
    return offered;
  }

  template <class F, class World>
  static CHAINSWARM_FN Pose<F> load(World& world, Word<F> leading, const Params& params) {
    Pose<F> pose;
    for_index<Sites>(
        [&](std::uint32_t k) { pose[k] = world.position(sibling<F>(leading, k, params)); });
    return pose;
  }

  template <class F, class World>
  static CHAINSWARM_FN void store(World& world, Mask<F> mask, Word<F> leading, const Pose<F>& pose,
                                  const Params& params) {
    world.barrier();
    for_index<Sites>(
        [&](std::uint32_t k) { world.move(mask, sibling<F>(leading, k, params), pose[k]); });
    world.barrier();
  }

  template <class F>
  static CHAINSWARM_FN Pose<F> either(Mask<F> mask, const Pose<F>& yes, const Pose<F>& no) {
    Pose<F> pose;
    for_index<Sites>([&](int k) { pose[k] = select(mask, yes[k], no[k]); });
    return pose;
  }

  // The first site's arm.
  template <class F>
  static CHAINSWARM_FN Vec<F, Dim> axis(const Pose<F>& pose, const Params& params) {
    return F(0.5F) * params.box.separation<F, Dim>(pose[Sites - 1], pose[0]);
  }
  template <class F>
  static CHAINSWARM_FN Vec<F, Dim> arm(const Vec<F, Dim>& axis, int k, const Params& /*params*/) {
    return k == 0 ? axis : F(-1.0F) * axis;
  }

  template <class F, class World>
  static CHAINSWARM_FN Lead<F, Dim> lead(World& /*world*/, const Pose<F>& pose, Word<F> /*leading*/,
                                         const Params& params) {
    return {pose[0], axis<F>(pose, params)};
  }
};

template <ShapeId Id, int Dim>
struct Ball : OfSites<Id, Dim, 1> {
  template <class F>
  using Pose = std::array<Point<F, Dim>, 1>;

  template <class F>
  static CHAINSWARM_FN void lead_with(Pose<F>& /*pose*/, Word<F> /*k*/) {}

  template <class F, class Paths>
  static CHAINSWARM_FN Pose<F> flowed(const Pose<F>& pose, const Vec<F, Dim>& /*axis*/,
                                      const Paths& paths, F progress, const Params& params) {
    return {params.box.shifted(pose[0], paths[0].shift(progress))};
  }

  // By a shift, and a turn in units of 2^-32.
  template <class F>
  static CHAINSWARM_FN Pose<F> displaced(const Pose<F>& pose, const Vec<F, Dim>& shift,
                                         Word<F> /*turn*/, const Params& params) {
    return {params.box.shifted(pose[0], shift)};
  }
};

using Disks = Ball<ShapeId::kDisks, 2>;
using Spheres = Ball<ShapeId::kSpheres, 3>;

// Two disks of radius 1 that touch.
struct Dimers : OfSites<ShapeId::kDimers, 2, 2> {
  template <class F>
  static CHAINSWARM_FN void lead_with(Pose<F>& pose, Word<F> k) {
    pose = either<F>(k != 0U, {pose[1], pose[0]}, pose);
  }

  // A pull along the axis keeps it rigid against rounding. The pull is in proportion to the move,
  // so a jammed dimer is never pushed into its neighbours.
  template <class F, class Paths>
  static CHAINSWARM_FN Pose<F> flowed(const Pose<F>& pose, const Vec<F, 2>& axis,
                                      const Paths& paths, F progress, const Params& params) {
    const F pull = fma(F(-0.5F), dot(axis, axis), F(0.5F)) * min(progress, F(1.0F));
    return {params.box.shifted(pose[0], add_scaled(pull, axis, paths[0].shift(progress))),
            params.box.shifted(pose[1], add_scaled(-pull, axis, paths[1].shift(progress)))};
  }

  template <class F>
  static CHAINSWARM_FN Pose<F> displaced(const Pose<F>& pose, const Vec<F, 2>& shift, Word<F> turn,
                                         const Params& params) {
    const Vec<F, 2> before = axis<F>(pose, params);
    const Vec<F, 2> swing =
        select(turn == 0U, Vec<F, 2>{F(0.0F), F(0.0F)},
               renormalised(complex_product(before, unit_circle<F>(turn))) - before);
    return {params.box.shifted(pose[0], shift + swing), params.box.shifted(pose[1], shift - swing)};
  }
};

}  // namespace chainswarm
