// Shapes: how sites of radius 1 make up a rigid particle.
//
// Only sites are stored. A `Body` is a particle's sites, starting with a chosen one, and its "arm"
// runs from its centre to that site.
#pragma once

#include <array>

#include "src/params.hpp"

namespace chainswarm {

template <class Shape, class F>
using Body = std::array<Point<F, Shape::kDim>, Shape::kSites>;

template <ShapeId Id, int Dim>
struct Ball {
  static constexpr ShapeId kId = Id;
  static constexpr int kDim = Dim;
  static constexpr int kSites = 1;

  // The k-th site of the body that starts with `site`.
  template <class W>
  static CHAINSWARM_FN W sibling(W site, W /*k*/) {
    return site;
  }

  template <class F>
  static CHAINSWARM_FN Vec<F, Dim> arm(const Body<Ball, F>& /*body*/, const Box& /*box*/) {
    return make_vec<F, Dim>([](int /*axis*/) { return F(0.0F); });
  }

  // Adds to the shifts of a move whatever keeps the body rigid against rounding.
  template <class F>
  static CHAINSWARM_FN void keep_rigid(std::array<Vec<F, Dim>, 1>& /*shifts*/,
                                       const Vec<F, Dim>& /*arm*/, F /*progress*/) {}
};

using Disks = Ball<ShapeId::kDisks, 2>;
using Spheres = Ball<ShapeId::kSpheres, 3>;

// Two disks that touch.
struct Dimers {
  static constexpr ShapeId kId = ShapeId::kDimers;
  static constexpr int kDim = 2;
  static constexpr int kSites = 2;

  template <class W>
  static CHAINSWARM_FN W sibling(W site, W k) {
    return site ^ k;
  }

  template <class F>
  static CHAINSWARM_FN Vec<F, 2> arm(const Body<Dimers, F>& body, const Box& box) {
    return F(0.5F) * box.separation<F, 2>(body[1], body[0]);
  }

  // The pull is in proportion to the move, so a jammed dimer is never pushed into its neighbours.
  template <class F>
  static CHAINSWARM_FN void keep_rigid(std::array<Vec<F, 2>, 2>& shifts, const Vec<F, 2>& arm,
                                       F progress) {
    const F pull = fma(F(-0.5F), dot(arm, arm), F(0.5F)) * min(progress, F(1.0F));
    shifts[0] = add_scaled(pull, arm, shifts[0]);
    shifts[1] = add_scaled(-pull, arm, shifts[1]);
  }
};

template <class Shape, class F, class World>
CHAINSWARM_FN Body<Shape, F> load_body(World& world, Word<F> site) {
  Body<Shape, F> body;
  for_index<Shape::kSites>([&](int k) {
    body[k] = world.position(Shape::sibling(site, Word<F>(static_cast<std::uint32_t>(k))));
  });
  return body;
}

template <class Shape, class F, class World>
CHAINSWARM_FN void store_body(World& world, Mask<F> mask, Word<F> site,
                              const Body<Shape, F>& body) {
  world.barrier();
  for_index<Shape::kSites>([&](int k) {
    world.move(mask, Shape::sibling(site, Word<F>(static_cast<std::uint32_t>(k))), body[k]);
  });
  world.barrier();
}

}  // namespace chainswarm
