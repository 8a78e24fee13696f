// A plane between two convex bodies (docs/method.md, "Convex bodies"). Among polygons it is a line.
#pragma once

#include "src/geometry/frame.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

// Two bodies at one moment. Places are measured from the mover's centre.
template <class F, int Dim>
struct Couple {
  Frame<F, Dim> mover;
  Frame<F, Dim> target;
  Vec<F, Dim> apart;  // the target's centre
  Spin<F, Dim> spin;  // the mover's
};

template <class F, int Dim>
struct Gap {
  Vec<F, Dim> normal;  // of the plane, towards the target
  F width;             // negative if the bodies reach past each other along it
};

// The plane with the widest gap.
template <class F, int Dim>
struct Parting : Gap<F, Dim> {
  Vec<F, Dim> closest;  // the point of the mover's core that is nearest to the target
};

// A kind of core finds that plane. It may leave out the lanes that are not wanted.
template <class Core, class F, int Dim>
concept IsCore = requires(Couple<F, Dim> couple, Mask<F> wanted, HullParams hull) {
  { Core::parting(couple, wanted, hull) } -> std::derived_from<Parting<F, Dim>>;
};

template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> unit_along(const Vec<F, Dim>& vector) {
  return (1.0F / safe_sqrt(dot(vector, vector))) * vector;
}

// How far a leading vertex, or its opposite, lies along a direction of the core's own frame.
template <class F, int Dim>
CHAINSWARM_FN F reach_of(std::uint32_t vertex, const Vec<F, Dim>& own, const HullParams& hull) {
  return from_bits(bits_of(dot(own, in_lanes<F, Dim>(hull.vertex[vertex]))) & hull.product_mask);
}

// How far the core reaches along two such directions.
template <class F, int Dim>
CHAINSWARM_FN std::array<F, 2> extents_along(const Vec<F, Dim>& first, const Vec<F, Dim>& second,
                                             const HullParams& hull) {
  std::array<F, 2> most{reach_of(0, first, hull), reach_of(0, second, hull)};
  CHAINSWARM_NO_UNROLL
  for (std::uint32_t k = 1; k < hull.leading_vertices; ++k)
    most = {max(most[0], reach_of(k, first, hull)), max(most[1], reach_of(k, second, hull))};
  return most;
}

// The vertex that reaches farthest along one.
template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> own_corner(const Vec<F, Dim>& own, const HullParams& hull) {
  F most(-kNever);
  Vec<F, Dim> found = no_vector<F, Dim>();
  CHAINSWARM_NO_UNROLL
  for (std::uint32_t k = 0; k < hull.vertices; ++k) {
    const Vec<F, Dim> vertex = in_lanes<F, Dim>(hull.vertex[k]);
    const F along = dot(own, vertex);
    found = select(along > most, vertex, found);
    most = max(most, along);
  }
  return found;
}

// The same in the box's frame, from the body's centre.
template <class F, int Dim>
CHAINSWARM_FN Vec<F, Dim> corner_of(const Frame<F, Dim>& body, const Vec<F, Dim>& direction,
                                    const HullParams& hull) {
  return body.turned(own_corner(body.own(direction), hull));
}

// The gap that the cores leave along a unit vector.
template <class F, int Dim>
CHAINSWARM_FN F width_along(const Couple<F, Dim>& couple, const Vec<F, Dim>& normal,
                            const HullParams& hull) {
  const auto [ours, theirs] =
      extents_along(couple.mover.own(normal), F(-1.0F) * couple.target.own(normal), hull);
  return dot(normal, couple.apart) - ours - theirs;
}

// Bodies that touch or overlap may come half the tolerance closer, so that no step has no length.
template <class F>
CHAINSWARM_FN F room_in(F width, const HullParams& hull) {
  return max(width, F(0.5F * hull.tolerance));
}

// Whether this is an event, for a mover whose centre has this velocity.
template <class F, int Dim>
CHAINSWARM_FN Mask<F> is_meeting(const Couple<F, Dim>& couple, const Vec<F, Dim>& velocity,
                                 const Parting<F, Dim>& parting, const HullParams& hull) {
  return parting.width <= hull.tolerance &&
         dot(parting.normal, velocity + swept(couple.spin, parting.closest)) > 0.0F;
}

}  // namespace chainswarm
