// Any rigid union of spheres.
#pragma once

#include "src/geometry/frame.hpp"
#include "src/shapes/of_frame.hpp"

namespace chainswarm {

// An orientation in space. Its axes always come from the rounded quaternion that is stored, so a
// restart changes nothing.
template <class F>
struct Triad {
  Point<F, 3> stored;
  Vec<F, 3> x_axis;
  Vec<F, 3> y_axis;
  Vec<F, 3> z_axis;

  // It is a proper rotation, whatever the quaternion's length.
  static CHAINSWARM_FN Triad of(const Point<F, 3>& row) {
    const Vec<F, 4> q = quaternion_in<F>(row);
    const Vec<F, 4> scaled = (2.0F / dot(q, q)) * q;
    const auto diagonal = [&](int a, int b) {
      return 1.0F - fma(scaled[a], q[a], scaled[b] * q[b]);
    };
    const Vec<F, 3> sines = scaled[0] * Vec<F, 3>{q[1], q[2], q[3]};
    return {row,
            {diagonal(2, 3), fma(scaled[1], q[2], sines[2]), fma(scaled[1], q[3], -sines[1])},
            {fma(scaled[1], q[2], -sines[2]), diagonal(1, 3), fma(scaled[2], q[3], sines[0])},
            {fma(scaled[1], q[3], sines[1]), fma(scaled[2], q[3], -sines[0]), diagonal(1, 2)}};
  }
  [[nodiscard]] CHAINSWARM_FN Point<F, 3> row() const { return stored; }

  static CHAINSWARM_FN Triad either(Mask<F> mask, const Triad& yes, const Triad& no) {
    return {select(mask, yes.stored, no.stored), select(mask, yes.x_axis, no.x_axis),
            select(mask, yes.y_axis, no.y_axis), select(mask, yes.z_axis, no.z_axis)};
  }

  [[nodiscard]] CHAINSWARM_FN Vec<F, 3> turned(const Vec<float, 3>& place) const {
    return add_scaled(F(place[0]), x_axis, add_scaled(F(place[1]), y_axis, F(place[2]) * z_axis));
  }
  [[nodiscard]] CHAINSWARM_FN Frame<F, 3> frame() const { return {{x_axis, y_axis, z_axis}}; }

  // After a further turn, given as a quaternion of any length. None leaves even the last bits as
  // they are, so that a jammed body is never rounded into its neighbours.
  [[nodiscard]] CHAINSWARM_FN Triad after(F real, const Vec<F, 3>& imaginary) const {
    const Vec<F, 4> q = quaternion_in<F>(stored);
    const Vec<F, 3> own{q[1], q[2], q[3]};
    const Vec<F, 3> rest =
        add_scaled(real, own, add_scaled(q[0], imaginary, cross(imaginary, own)));
    const Vec<F, 4> product{fma(real, q[0], -dot(imaginary, own)), rest[0], rest[1], rest[2]};
    const F scale = kQuaternionUnits / sqrt(dot(product, product));
    const auto units =
        make_vec<Word<F>, 4>([&](int k) { return round_to_word(scale * product[k]); });
    return of(select(dot(imaginary, imaginary) > 0.0F, row_of_quaternion<F>(units), stored));
  }
};

struct Solids : OfFrame<ShapeId::kSolids, 3, Triad> {
  template <class F>
  static CHAINSWARM_FN Pose<F> displaced(const Pose<F>& pose, const Vec<F, 3>& shift,
                                         const Turn<F>& turn, const auto& box) {
    const Vec<F, 2> half = unit_circle<F>(turn.units >> 1U);  // up to a sign, which is no matter
    return {box.shifted(pose.centre, shift), pose.orientation.after(half[0], half[1] * turn.axis)};
  }

  template <class F, class Paths>
  static CHAINSWARM_FN Pose<F> flowed(const Pose<F>& pose, const Triad<F>& /*axis*/,
                                      const Paths& paths, F progress, const auto& box) {
    const Point<F, 3> centre = box.shifted(pose.centre, paths.centre.shift(progress));
    if constexpr (requires { paths.half_tangent(progress); }) {
      return {centre, pose.orientation.after(F(1.0F), paths.half_tangent(progress))};
    } else {
      return {centre, pose.orientation};
    }
  }
};

}  // namespace chainswarm
