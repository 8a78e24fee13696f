// What shapes share whose pose is a centre and an orientation, each in a row of its own.
//
// The sites are worked out afresh from those at every move, so rounding cannot bend a body. They
// are stored too, for the search.
#pragma once

#include "src/shapes/shape.hpp"

namespace chainswarm {

// `Orientation<F>` has of(row), row(), either(mask, yes, no), frame(), and turned(place), which
// takes a vector out of the body's own frame.
template <ShapeId Id, int Dim, template <class> class Orientation>
struct OfFrame {
  static constexpr ShapeId kId = Id;
  static constexpr int kDim = Dim;
  static constexpr unsigned kSiteBits = kBodySiteBits;
  static constexpr bool kHasAngle = true;
  static constexpr bool kHasFrame = true;

  template <class F>
  struct Pose {
    Point<F, Dim> centre;
    Orientation<F> orientation;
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
  static CHAINSWARM_FN Orientation<F> axis(const Pose<F>& pose, const auto& /*box*/) {
    return pose.orientation;
  }

  template <class F>
  static CHAINSWARM_FN Vec<F, Dim> arm(const Orientation<F>& axis, int k, const Params& params) {
    return axis.turned(params.body.place[k]);
  }

  template <class F>
  static CHAINSWARM_FN Point<F, Dim> site(const Pose<F>& pose, int k, const auto& box,
                                          const Params& params) {
    return box.shifted(pose.centre, arm(pose.orientation, k, params));
  }

  template <class F>
  static CHAINSWARM_FN Point<F, Dim> centre(const Pose<F>& pose) {
    return pose.centre;
  }

  template <class F>
  static CHAINSWARM_FN Point<F, Dim> anchor(const Pose<F>& pose, Word<F> /*leading*/) {
    return pose.centre;
  }
  template <class F>
  static CHAINSWARM_FN Word<F> anchor_row(Word<F> particle, const Params& params) {
    return centre_row(params.rows, particle);
  }

  template <class F, class World>
  static CHAINSWARM_FN Orientation<F> orientation_of(World& world, Word<F> particle,
                                                     const Params& params) {
    return Orientation<F>::of(world.row(angle_row(params.rows, particle)));
  }

  template <class F, class World>
  static CHAINSWARM_FN Pose<F> load(World& world, Word<F> leading, const Params& params) {
    const Word<F> particle = particle_of<F>(leading, params);
    return {world.row(centre_row(params.rows, particle)),
            orientation_of<F>(world, particle, params)};
  }

  template <class F, class World>
  static CHAINSWARM_FN void store(World& world, Mask<F> mask, Word<F> leading, const Pose<F>& pose,
                                  const Params& params) {
    const Word<F> particle = particle_of<F>(leading, params);
    world.barrier();
    world.set_row(mask, centre_row(params.rows, particle), pose.centre);
    world.set_row(mask, angle_row(params.rows, particle), pose.orientation.row());
    for_each_site(params, [&](std::uint32_t k) {
      world.move(mask, sibling<F>(leading, k, params),
                 site(pose, static_cast<int>(k), box_of(world, params), params));
    });
    world.barrier();
  }

  template <class F>
  static CHAINSWARM_FN Pose<F> either(Mask<F> mask, const Pose<F>& yes, const Pose<F>& no) {
    return {select(mask, yes.centre, no.centre),
            Orientation<F>::either(mask, yes.orientation, no.orientation)};
  }

  template <class F>
  static CHAINSWARM_FN Pose<F> rescaled(const Pose<F>& pose, const Vec<F, Dim>& shift,
                                        const auto& from, const auto& /*to*/) {
    return {from.shifted(pose.centre, shift), pose.orientation};
  }

  template <class F>
  static CHAINSWARM_FN void lead_with(Pose<F>& /*pose*/, Word<F> /*k*/) {}

  template <class F, class World>
  static CHAINSWARM_FN Lead<F, Dim> lead(World& world, const Pose<F>& pose, Word<F> leading,
                                         const Params& params) {
    const Point<F, Dim> point = position_of(world, leading);
    return {point, box_of(world, params).template separation<F, Dim>(pose.centre, point)};
  }
};

}  // namespace chainswarm
