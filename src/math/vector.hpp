// A plain vector in double precision, for the host and the reference engine.
#pragma once

#include <cmath>
#include <limits>
#include <numbers>

namespace chainswarm {

inline constexpr double kPi = std::numbers::pi;
inline constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Plane systems leave z at 0.
struct Vector {
  double x = 0;
  double y = 0;
  double z = 0;

  double& operator[](int axis) { return axis == 0 ? x : (axis == 1 ? y : z); }
  double operator[](int axis) const { return axis == 0 ? x : (axis == 1 ? y : z); }
};

inline Vector operator+(Vector a, Vector b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
inline Vector operator-(Vector a, Vector b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
inline Vector operator*(double s, Vector a) { return {s * a.x, s * a.y, s * a.z}; }
inline double dot(Vector a, Vector b) { return a.x * b.x + a.y * b.y + a.z * b.z; }
inline Vector cross(Vector a, Vector b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}
inline double norm(Vector a) { return std::sqrt(dot(a, a)); }
inline Vector unit(Vector a) { return (1 / norm(a)) * a; }
inline Vector perpendicular(Vector a) { return {-a.y, a.x, 0}; }
inline Vector at_angle(double angle) { return {std::cos(angle), std::sin(angle), 0}; }
inline double angle_of(Vector a) { return std::atan2(a.y, a.x); }
inline Vector rotated(Vector a, double angle) {
  return std::cos(angle) * a + std::sin(angle) * perpendicular(a);
}

}  // namespace chainswarm
