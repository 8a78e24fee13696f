// Any rigid union of disks in the plane.
#pragma once

#include "src/geometry/frame.hpp"
#include "src/shapes/of_frame.hpp"

namespace chainswarm {

template <class F>
struct Angle {
  Word<F> units;
  Vec<F, 2> x_axis;  // its cosine and sine

  static CHAINSWARM_FN Angle of(const Point<F, 2>& row) { return {row[0], unit_circle<F>(row[0])}; }
  [[nodiscard]] CHAINSWARM_FN Point<F, 2> row() const { return {units, Word<F>(0U)}; }

  static CHAINSWARM_FN Angle either(Mask<F> mask, const Angle& yes, const Angle& no) {
    return {select(mask, yes.units, no.units), select(mask, yes.x_axis, no.x_axis)};
  }

  [[nodiscard]] CHAINSWARM_FN Vec<F, 2> turned(const Vec<float, 3>& place) const {
    return complex_product(x_axis, {F(place[0]), F(place[1])});
  }
  [[nodiscard]] CHAINSWARM_FN Frame<F, 2> frame() const {
    return {{x_axis, {-x_axis[1], x_axis[0]}}};
  }
};

struct Bodies : OfFrame<ShapeId::kBodies, 2, Angle> {
  template <class F>
  static CHAINSWARM_FN Pose<F> displaced(const Pose<F>& pose, const Vec<F, 2>& shift,
                                         const Turn<F>& turn, const auto& box) {
    return {box.shifted(pose.centre, shift),
            Angle<F>::of({pose.orientation.units + turn.units, Word<F>(0U)})};
  }

  template <class F, class Paths>
  static CHAINSWARM_FN Pose<F> flowed(const Pose<F>& pose, const Angle<F>& /*axis*/,
                                      const Paths& paths, F progress, const auto& box) {
    const Word<F> units = round_to_word(paths.centre.angle_radians(progress) * kUnitsPerRadian);
    return displaced(pose, paths.centre.shift(progress), {units, {}}, box);
  }
};

}  // namespace chainswarm
