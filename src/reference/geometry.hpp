// Geometry for the reference engine: double precision, centres, angles and trigonometry. It shares
// no formula with the fast engines, so that each checks the other.
#pragma once

#include <algorithm>

#include "src/math/vector.hpp"

namespace chainswarm::reference {

// The least length up to `most` at which `holds` has become true. It must be true at `most`.
template <class Holds>
double first_length(double most, Holds holds) {
  double least = 0;
  for (int halving = 0; halving < 40; ++halving) {
    const double middle = (least + most) / 2;
    (holds(middle) ? most : least) = middle;
  }
  return most;
}

// The length at which the rises of `value` add up to more than `budget`, or infinity if that is
// beyond `most`. It may turn round once, which it does where `slope` changes its sign.
template <class Value, class Slope>
double length_to_rise(double budget, double most, Value value, Slope slope) {
  const bool ends_rising = slope(most) > 0;
  const double turn = (slope(0) > 0) == ends_rising ? 0 : first_length(most, [&](double length) {
    return (slope(length) > 0) == ends_rising;
  });
  for (const auto& [from, to] : {std::pair{0.0, turn}, std::pair{turn, most}}) {
    if (from == to) continue;
    const double base = value(from);
    if (value(to) - base <= budget) continue;
    const double begins = from;
    return from + first_length(to - from, [&](double length) {
             return value(begins + length) - base > budget;
           });
  }
  return kInfinity;
}

// The path of a site that starts at the origin: a line, or a circle about a unit axis.
class Path {
 public:
  // Where a circle is so wide that its centre would cost more precision than its bend is worth.
  static constexpr double kStraightBelow = 1e-8;

  Path(Vector direction, double curvature, Vector axis = {0, 0, 1})
      : direction_(direction),
        curvature_(std::abs(curvature) < kStraightBelow ? 0 : curvature),
        axis_(axis),
        left_(cross(axis, direction)) {
    if (curvature_ != 0) centre_ = (1 / curvature_) * left_;
  }

  [[nodiscard]] Vector position(double length) const {
    if (curvature_ == 0) return length * direction_;
    const double half = curvature_ * length / 2;
    return 2 * std::sin(half) / curvature_ * turned(half);
  }

  [[nodiscard]] double bend_radians(double length) const { return std::abs(curvature_) * length; }
  [[nodiscard]] Vector direction(double length) const {
    return curvature_ == 0 ? direction_ : turned(curvature_ * length);
  }

  // The length after which the distance to the target falls to `distance`.
  [[nodiscard]] double length_to(Vector target, double distance) const {
    const double ahead = dot(target, direction_);
    if (ahead > 0 && norm(target) <= distance) return 0;
    if (curvature_ == 0) {
      const double half_chord_squared = distance * distance - dot(target, target) + ahead * ahead;
      return ahead > 0 && half_chord_squared > 0 ? ahead - std::sqrt(half_chord_squared)
                                                 : kInfinity;
    }
    // The circle's plane cuts the target's sphere in a circle.
    const double height = dot(target, axis_);
    if (std::abs(height) >= distance) return kInfinity;
    target = target - height * axis_;
    distance = std::sqrt(distance * distance - height * height);
    // The circles meet at an angle `opening` on either side of the target's bearing from the
    // centre: the law of cosines, in the half-angle form that stays exact for wide circles.
    const double radius = 1 / std::abs(curvature_);
    const double apart = norm(target - centre_);
    const double closest = (dot(target, target) - 2 * dot(target, centre_)) / (apart + radius);
    const double haversine = (distance * distance - closest * closest) / (4 * radius * apart);
    if (!(haversine > 0 && haversine < 1)) return kInfinity;
    const double opening = 2 * std::asin(std::sqrt(haversine));
    double bearing = std::atan2(ahead, radius - dot(target, centre_) / radius);
    if (ahead <= 0) bearing = 2 * kPi - std::abs(bearing);
    return radius * std::max(0.0, bearing - opening);
  }

 private:
  [[nodiscard]] Vector turned(double angle) const {
    return std::cos(angle) * direction_ + std::sin(angle) * left_;
  }

  Vector direction_;
  double curvature_;
  Vector axis_;
  Vector left_;
  Vector centre_;
};

}  // namespace chainswarm::reference
