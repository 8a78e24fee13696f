// The order of particles that turn. docs/measuring.md has the definitions.
#pragma once

#include "src/measure/order.hpp"

namespace chainswarm {

// The x axis of a particle's own frame.
template <class At, class F = typename At::F>
CHAINSWARM_FN auto x_axis_of(const At& at) {
  if constexpr (At::Shape::kHasFrame) {
    return at.pose.orientation.x_axis;
  } else {
    return At::Shape::template axis<F>(at.pose, box_of(at.world, at.params));
  }
}

// A unit vector's share of the nematic tensor: two terms in the plane, and three more in space.
template <class F, int Dim, class Add>
CHAINSWARM_FN void add_tensor(Add add, const Vec<F, Dim>& axis) {
  const Vec<F, 2> shadow{axis[0], axis[1]};
  add_complex(add, 0, complex_product(shadow, shadow));
  if constexpr (Dim == 3)
    for_index<3>([&](int k) { add(2 + k, round_to_word(axis[2] * axis[k] * kTermUnits)); });
}

// The largest eigenvalue of Q = (3 <u u> - 1) / 2, from the means of x^2 - y^2, 2 x y, x z, y z and
// z^2. It is 2 x sqrt(tr Q^2 / 6), where 4 x^3 - 3 x is known. Libraries' cosines would differ, so
// that is solved by an iteration, which gains a factor of 8 at each round.
CHAINSWARM_FN double nematic_order(const Vec<double, 5>& means) {
  const double zz = 1.5 * means[4] - 0.5;
  const double xx = 0.75 * means[0] - 0.5 * zz;
  const double yy = -xx - zz;
  const double xy = 0.75 * means[1];
  const double xz = 1.5 * means[2];
  const double yz = 1.5 * means[3];
  const double size =
      ::sqrt((xx * xx + yy * yy + zz * zz) / 6 + (xy * xy + xz * xz + yz * yz) / 3 + 1e-30);
  const double determinant =
      xx * (yy * zz - yz * yz) - xy * (xy * zz - yz * xz) + xz * (xy * yz - yy * xz);
  const double rest = 1 + determinant / (2 * size * size * size);
  double x = 0.8;
  CHAINSWARM_NO_UNROLL
  for (int round = 0; round < 9; ++round) x = 0.5 + 0.5 * ::sqrt((rest > 0 ? rest : 0) / (x + 1));
  return 2 * size * x;
}

CHAINSWARM_FN double order_in_space(const Sums& sums) {
  return nematic_order(
      make_vec<double, 5>([&](int term) { return sums.mean(term, sums.params.particles); }));
}

struct OfTurning : Order {
  template <class Shape>
  static constexpr bool kIsFor = Shape::kHasAngle;
  static CHAINSWARM_FN bool has_particle_terms(const Request& /*request*/) { return true; }
};

struct Nematic : OfTurning {
  static constexpr const char* kName = "nematic";
  static constexpr int kCount = 5;

  static CHAINSWARM_FN void of_particle(const auto& at, auto add) {
    add_tensor(add, x_axis_of(at));
  }

  static Role role(const Subject& s) { return watched_if(s.has_angle && !s.hides_x_axis); }
  struct Size {
    static ObservableInfo info() {
      return {.name = "S2", .symbol = "S_2", .role = role, .is_modulus = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      return sums.params.dimensions == 2 ? ::sqrt(sums.over_particles().square())
                                         : order_in_space(sums);
    }
  };
  struct Mean {
    static ObservableInfo info() {
      return {.name = "z2", .symbol = "z_2", .role = role, .needs_square = true};
    }
    static CHAINSWARM_FN Complex value(const Sums& sums) { return sums.over_particles(); }
  };
  using Observables = List<Size, Mean>;
};

struct Polar : OfTurning {
  static constexpr const char* kName = "polar";
  static constexpr int kCount = 2;

  template <class At, class Add>
  static CHAINSWARM_FN void of_particle(const At& at, Add add) {
    const auto axis = x_axis_of(at);
    add_complex<typename At::F>(add, 0, {axis[0], axis[1]});
  }

  static Role role(const Subject& s) { return watched_if(s.has_angle && !s.hides_sense); }
  struct Mean {
    static ObservableInfo info() {
      return {.name = "p", .symbol = "p", .role = role, .sets_burn_in = false};
    }
    static CHAINSWARM_FN Complex value(const Sums& sums) { return sums.over_particles(); }
  };
  using Observables = List<Mean>;
};

// The x axes say little of where a rod along y points, or a plate.
struct ShapeNematic : Order {
  static constexpr const char* kName = "shape nematic";
  static constexpr int kCount = 5;

  template <class Shape>
  static constexpr bool kIsFor = Shape::kHasFrame && Shape::kDim == 3;
  static CHAINSWARM_FN bool has_particle_terms(const Request& request) {
    return request.measures.has_shape_axis;
  }
  static CHAINSWARM_FN void of_particle(const auto& at, auto add) {
    add_tensor(add, at.pose.orientation.turned(at.measures.shape_axis));
  }

  struct Size {
    static ObservableInfo info() {
      return {.name = "S2_shape",
              .symbol = R"(S_2^\mathrm{shape})",
              .role = [](const Subject& subject) { return watched_if(subject.has_shape_axis); },
              .is_modulus = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) { return order_in_space(sums); }
  };
  using Observables = List<Size>;
};

// Of a body in the plane that has an n-fold symmetry, n > 2.
struct Folded : Order {
  static constexpr const char* kName = "folded";
  static constexpr int kCount = 2;

  template <class Shape>
  static constexpr bool kIsFor = Shape::kHasFrame && Shape::kDim == 2;
  static CHAINSWARM_FN bool has_particle_terms(const Request& request) {
    return request.measures.fold > 2;
  }
  template <class At, class Add>
  static CHAINSWARM_FN void of_particle(const At& at, Add add) {
    add_complex(add, 0,
                unit_circle<typename At::F>(
                    multiply_wide(at.pose.orientation.units, at.measures.fold).low));
  }

  static Role role(const Subject& subject) { return watched_if(subject.fold > 2); }
  struct Size {
    static ObservableInfo info() {
      return {.name = "Sn", .symbol = "S_n", .role = role, .is_modulus = true};
    }
    static CHAINSWARM_FN double value(const Sums& sums) {
      return ::sqrt(sums.over_particles().square());
    }
  };
  struct Mean {
    static ObservableInfo info() {
      return {.name = "zn", .symbol = "z_n", .role = role, .needs_square = true};
    }
    static CHAINSWARM_FN Complex value(const Sums& sums) { return sums.over_particles(); }
  };
  using Observables = List<Size, Mean>;
};

}  // namespace chainswarm
