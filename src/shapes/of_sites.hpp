// What shapes share whose pose is just their sites, starting with the leading one.
#pragma once

#include <array>

#include "src/shapes/shape.hpp"

namespace chainswarm {

template <ShapeId Id, int Dim, int Sites>
struct OfSites {
  static constexpr ShapeId kId = Id;
  static constexpr int kDim = Dim;
  static constexpr unsigned kSiteBits = Sites - 1;
  static constexpr bool kHasAngle = Sites > 1;
  static constexpr bool kHasFrame = false;

  template <class F>
  using Pose = std::array<Point<F, Dim>, Sites>;

  static CHAINSWARM_FN std::uint32_t sites(const Params& /*params*/) { return Sites; }

  template <class Visit>
  static CHAINSWARM_FN void for_each_site(const Params& /*params*/, Visit visit) {
    for_index<Sites>(visit);
  }

  template <class F>
  static CHAINSWARM_FN Point<F, Dim> site(const Pose<F>& pose, int k, const auto& /*box*/,
                                          const Params& /*params*/) {
    return k == 0 ? pose[0] : pose[Sites - 1];  // on a GPU, an index would need memory
  }

  template <class F>
  static CHAINSWARM_FN Word<F> particle_of(Word<F> site, const Params& /*params*/) {
    return site >> kSiteBits;
  }

  template <class F>
  static CHAINSWARM_FN Word<F> sibling(Word<F> leading, Word<F> k, const Params& /*params*/) {
    return Sites == 1 ? leading : leading ^ k;
  }

  template <class F>
  static CHAINSWARM_FN OwnSites<F> own_sites(Word<F> leading, const Params& /*params*/) {
    return {leading & (0U - Sites), Sites};
  }

  template <class F>
  static CHAINSWARM_FN Point<F, Dim> centre(const Pose<F>& pose) {
    return Sites == 1 ? pose[0] : midpoint(pose[0], pose[Sites - 1]);
  }

  // The first site.
  template <class F>
  static CHAINSWARM_FN Point<F, Dim> anchor(const Pose<F>& pose, Word<F> leading) {
    return select((leading & (Sites - 1U)) != 0U, pose[Sites - 1], pose[0]);
  }
  template <class F>
  static CHAINSWARM_FN Word<F> anchor_row(Word<F> particle, const Params& /*params*/) {
    return particle << kSiteBits;
  }

  template <class F, class World>
  static CHAINSWARM_FN Pose<F> load(World& world, Word<F> leading, const Params& params) {
    Pose<F> pose;
    for_index<Sites>(
        [&](std::uint32_t k) { pose[k] = position_of(world, sibling<F>(leading, k, params)); });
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
  static CHAINSWARM_FN Vec<F, Dim> axis(const Pose<F>& pose, const auto& box) {
    return F(0.5F) * box.template separation<F, Dim>(pose[Sites - 1], pose[0]);
  }
  template <class F>
  static CHAINSWARM_FN Vec<F, Dim> arm(const Vec<F, Dim>& axis, int k, const Params& /*params*/) {
    return k == 0 ? axis : F(-1.0F) * axis;
  }

  template <class F>
  static CHAINSWARM_FN Pose<F> rescaled(const Pose<F>& pose, const Vec<F, Dim>& shift,
                                        const auto& from, const auto& to) {
    const Point<F, Dim> middle = from.shifted(centre<F>(pose), shift);
    if constexpr (Sites == 1) {
      return {middle};
    } else {
      const Vec<F, Dim> first_arm = renormalised(axis<F>(pose, from));
      return {to.shifted(middle, first_arm), to.shifted(middle, F(-1.0F) * first_arm)};
    }
  }

  template <class F, class World>
  static CHAINSWARM_FN Lead<F, Dim> lead(World& world, const Pose<F>& pose, Word<F> /*leading*/,
                                         const Params& params) {
    return {pose[0], axis<F>(pose, box_of(world, params))};
  }
};

}  // namespace chainswarm
