// The Lennard-Jones potential, 4 (x^2 - x) with x = (2/r)^6, split at its minimum, where x = 1/2.
// The core alone is the potential of Weeks, Chandler and Andersen (1971).
#pragma once

#include "src/curves/curve.hpp"

namespace chainswarm {

struct LennardJonesHalf : CurveDefaults {
 protected:
  template <class F>
  static CHAINSWARM_FN F x_at(F square) {
    return 64.0F / (square * square * square);
  }
  template <class F>
  static CHAINSWARM_FN F square_of(F x) {
    return 4.0F * exponential((-1.0F / 3) * logarithm(x));
  }
};

// Its range is the minimum.
struct LennardJonesCore : LennardJonesHalf {
  static constexpr CurveId kId = CurveId::kLennardJonesCore;

  template <class F>
  static CHAINSWARM_FN F height(F square, const PairCurve<F>& /*curve*/) {
    const F root = fma(F(2.0F), x_at(square), F(-1.0F));
    return root * root;
  }

  template <class F>
  static CHAINSWARM_FN F square_at(F height, const PairCurve<F>& /*curve*/) {
    return square_of(fma(F(0.5F), safe_sqrt(height), F(0.5F)));
  }
};

// The depth, which stays at 1 inside the minimum.
struct LennardJonesTail : LennardJonesHalf {
  static constexpr CurveId kId = CurveId::kLennardJonesTail;

  template <class F>
  static CHAINSWARM_FN F height(F square, const PairCurve<F>& /*curve*/) {
    const F x = min(x_at(square), F(0.5F));
    return x * fma(F(-4.0F), x, F(4.0F));
  }

  template <class F>
  static CHAINSWARM_FN F square_at(F height, const PairCurve<F>& /*curve*/) {
    return square_of(height / fma(F(2.0F), safe_sqrt(1.0F - height), F(2.0F)));
  }
};

}  // namespace chainswarm
