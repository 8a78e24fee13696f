// What a shape must say: how sites make up a rigid particle.
//
// A `Pose` is where a particle is. It is loaded by way of one of its sites, the leading one. A
// site's arm runs from the particle's centre to it, and the pose's axis is what gives all the arms.
// In space that is three vectors.
#pragma once

#include <concepts>

#include "src/state/conditioned_world.hpp"

namespace chainswarm {

// The leading site of a pose.
template <class F, int Dim>
struct Lead {
  Point<F, Dim> point;
  Vec<F, Dim> arm;
};

// By an angle in units, about a unit axis that only a body in space needs.
template <class F>
struct Turn {
  Word<F> units;
  Vec<F, 3> axis;
};

template <class Shape, class F>
using PoseOf = typename Shape::template Pose<F>;
template <class Shape, class F>
using AxisOf = decltype(Shape::template axis<F>(PoseOf<Shape, F>{}, Box{}));

template <class Shape, class F, class World>
concept IsShape = requires(World world, Params params, Mask<F> mask, Word<F> word,
                           PoseOf<Shape, F> pose, Vec<F, Shape::kDim> vector) {
  { Shape::kId } -> std::convertible_to<ShapeId>;
  { Shape::kHasAngle } -> std::convertible_to<bool>;
  // Whether it keeps a centre and an angle in rows of their own.
  { Shape::kHasFrame } -> std::convertible_to<bool>;
  // So many bits number a particle's sites in an event's label.
  { Shape::kSiteBits } -> std::convertible_to<unsigned>;

  // Its sites: how many; where the k-th is; and that one's number, or all of theirs, given the
  // leading one's.
  { Shape::sites(params) } -> std::same_as<std::uint32_t>;
  { Shape::template site<F>(pose, 0, params.box, params) } -> std::same_as<Point<F, Shape::kDim>>;
  { Shape::template sibling<F>(word, word, params) } -> std::same_as<Word<F>>;
  { Shape::template particle_of<F>(word, params) } -> std::same_as<Word<F>>;
  { Shape::template own_sites<F>(word, params) } -> std::same_as<OwnSites<F>>;

  {
    Shape::arm(Shape::template axis<F>(pose, params.box), 0, params)
  } -> std::same_as<Vec<F, Shape::kDim>>;
  { Shape::template lead<F>(world, pose, word, params) } -> std::same_as<Lead<F, Shape::kDim>>;
  { Shape::template centre<F>(pose) } -> std::same_as<Point<F, Shape::kDim>>;
  // Makes the k-th site the leading one.
  Shape::template lead_with<F>(pose, word);

  // Its anchor is the point by which its crossings of the box are counted: where, and in which row.
  { Shape::template anchor<F>(pose, word) } -> std::same_as<Point<F, Shape::kDim>>;
  { Shape::template anchor_row<F>(word, params) } -> std::same_as<Word<F>>;

  // Storing includes the barriers.
  { Shape::template load<F>(world, word, params) } -> std::same_as<PoseOf<Shape, F>>;
  Shape::template store<F>(world, mask, word, pose, params);
  { Shape::template either<F>(mask, pose, pose) } -> std::same_as<PoseOf<Shape, F>>;

  // After a shift and a turn. Likewise, flowed(pose, axis, paths, progress, box) is
  // the pose after some progress along a flow's paths, and for_each_site(params, visit) counts k.
  {
    Shape::template displaced<F>(pose, vector, Turn<F>{}, params.box)
  } -> std::same_as<PoseOf<Shape, F>>;
  // In another box, with its centre at the same share of that, after a shift in the first.
  {
    Shape::template rescaled<F>(pose, vector, params.box, params.box)
  } -> std::same_as<PoseOf<Shape, F>>;
};

}  // namespace chainswarm
