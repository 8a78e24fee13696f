// Any rigid union of disks in the plane.
//
// The sites are worked out afresh from the centre and the angle at every move, so rounding cannot
// bend a body. They are stored too, for the search.
#pragma once

#include "src/shapes/shape.hpp"

namespace chainswarm {

struct Bodies {
  static constexpr ShapeId kId = ShapeId::kBodies;
  static constexpr int kDim = 2;
  static constexpr unsigned kSiteBits = 3;
  static_assert(1 << kSiteBits >= kMostBodySites);
  static constexpr bool kHasAngle = true;
  static constexpr bool kHasFrame = true;

  template <class F>
  struct Pose {
    Point<F, 2> centre;
    Word<F> angle_units;
    Vec<F, 2> axis;  // its cosine and sine
  };

  static CHAINSWARM_FN std::uint32_t sites(const Params& params) { return params.body.sites; }

  template <class Visit>
  static CHAINSWARM_FN void for_each_site(const Params& params, Visit visit) {
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t k = 0; k < params.body.sites; ++k) visit(static_cast<int>(k));
  }

  template <class F>
  static CHAINSWARM_FN Word<F> particle_of(Word<F> site, const Params& params) {
    return multiply_wide(site + site + 1U, (1U << 31U) / params.body.sites).high;
  }

  template <class F>
  static CHAINSWARM_FN Word<F> sibling(Word<F> leading, Word<F> k, const Params& params) {
    return multiply_wide(particle_of<F>(leading, params), params.body.sites).low + k;
  }

  template <class F>
  static CHAINSWARM_FN OwnSites<F> own_sites(Word<F> leading, const Params& params) {
    return {sibling<F>(leading, 0U, params), params.body.sites};
  }

  template <class F>
  static CHAINSWARM_FN Vec<F, 2> axis(const Pose<F>& pose, const Params& /*params*/) {
    return pose.axis;
  }

  template <class F>
  static CHAINSWARM_FN Vec<F, 2> arm(const Vec<F, 2>& axis, int k, const Params& params) {
    return complex_product(axis, {F(params.body.place[k][0]), F(params.body.place[k][1])});
  }

  template <class F>
  static CHAINSWARM_FN Point<F, 2> site(const Pose<F>& pose, int k, const Params& params) {
    return params.box.shifted(pose.centre, arm(pose.axis, k, params));
  }

  template <class F>
  static CHAINSWARM_FN Point<F, 2> anchor(const Pose<F>& pose, Word<F> /*leading*/) {
    return pose.centre;
  }
  template <class F>
  static CHAINSWARM_FN Word<F> anchor_row(Word<F> particle, const Params& params) {
    return centre_row(params.rows, particle);
  }

  template <class F, class World>
  static CHAINSWARM_FN Pose<F> load(World& world, Word<F> leading, const Params& params) {
    const Word<F> particle = particle_of<F>(leading, params);
    const Word<F> angle_units = world.row(angle_row(params.rows, particle))[0];
    return {world.row(centre_row(params.rows, particle)), angle_units, unit_circle<F>(angle_units)};
  }

  template <class F, class World>
  static CHAINSWARM_FN void store(World& world, Mask<F> mask, Word<F> leading, const Pose<F>& pose,
                                  const Params& params) {
    const Word<F> particle = particle_of<F>(leading, params);
    world.barrier();
    world.set_row(mask, centre_row(params.rows, particle), pose.centre);
    world.set_row(mask, angle_row(params.rows, particle), {pose.angle_units, Word<F>(0U)});
    for_each_site(params, [&](std::uint32_t k) {
      world.move(mask, sibling<F>(leading, k, params), site(pose, static_cast<int>(k), params));
    });
    world.barrier();
  }

  template <class F>
  static CHAINSWARM_FN Pose<F> either(Mask<F> mask, const Pose<F>& yes, const Pose<F>& no) {
    return {select(mask, yes.centre, no.centre), select(mask, yes.angle_units, no.angle_units),
            select(mask, yes.axis, no.axis)};
  }

  template <class F>
  static CHAINSWARM_FN void lead_with(Pose<F>& /*pose*/, Word<F> /*k*/) {}

  template <class F, class World>
  static CHAINSWARM_FN Lead<F, 2> lead(World& world, const Pose<F>& pose, Word<F> leading,
                                       const Params& params) {
    const Point<F, 2> point = position_of(world, leading);
    return {point, params.box.separation<F, 2>(pose.centre, point)};
  }

  template <class F>
  static CHAINSWARM_FN Pose<F> displaced(const Pose<F>& pose, const Vec<F, 2>& shift,
                                         Word<F> turn_units, const Params& params) {
    return {params.box.shifted(pose.centre, shift), pose.angle_units + turn_units,
            unit_circle<F>(pose.angle_units + turn_units)};
  }

  template <class F, class Paths>
  static CHAINSWARM_FN Pose<F> flowed(const Pose<F>& pose, const Vec<F, 2>& /*axis*/,
                                      const Paths& paths, F progress, const Params& params) {
    return displaced(pose, paths.centre.shift(progress),
                     round_to_word(paths.centre.angle_radians(progress) * kUnitsPerRadian), params);
  }
};

}  // namespace chainswarm
