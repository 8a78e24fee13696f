// Turns in space in double precision, for the host and the reference engine.
#pragma once

#include "src/math/vector.hpp"

namespace chainswarm {

struct Quaternion {
  double real = 1;
  Vector imaginary{};

  static Quaternion about(Vector unit_axis, double angle) {
    return {std::cos(angle / 2), std::sin(angle / 2) * unit_axis};
  }

  // That which takes the x and y axes to these. It is found from its largest part (Shepperd, 1978).
  static Quaternion of_axes(Vector x, Vector y) {
    const Vector z = cross(x, y);
    const Vector sines{y.z - z.y, z.x - x.z, x.y - y.x};
    const double trace = x.x + y.y + z.z;
    if (trace > 0) return Quaternion{1 + trace, sines}.normalised();
    if (x.x >= y.y && x.x >= z.z)
      return Quaternion{sines.x, {1 + 2 * x.x - trace, x.y + y.x, x.z + z.x}}.normalised();
    if (y.y >= z.z)
      return Quaternion{sines.y, {x.y + y.x, 1 + 2 * y.y - trace, y.z + z.y}}.normalised();
    return Quaternion{sines.z, {x.z + z.x, y.z + z.y, 1 + 2 * z.z - trace}}.normalised();
  }

  // The real part comes first.
  double operator[](int k) const { return k == 0 ? real : imaginary[k - 1]; }

  [[nodiscard]] Quaternion normalised() const {
    const double length = std::sqrt(real * real + dot(imaginary, imaginary));
    return {real / length, (1 / length) * imaginary};
  }

  // Of a unit one.
  [[nodiscard]] Quaternion inverse() const { return {real, -1 * imaginary}; }
  // The other's turn, and then this one.
  Quaternion operator*(const Quaternion& other) const {
    return {real * other.real - dot(imaginary, other.imaginary),
            real * other.imaginary + other.real * imaginary + cross(imaginary, other.imaginary)};
  }

  [[nodiscard]] Vector turned(Vector v) const {
    return v + 2 * cross(imaginary, cross(imaginary, v) + real * v);
  }
};

}  // namespace chainswarm
