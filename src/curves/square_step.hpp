// A height of 1 up to the cutoff: as an attraction a square well, and as a repulsion a shoulder.
#pragma once

#include "src/curves/curve.hpp"

namespace chainswarm {

struct SquareStep : CurveDefaults {
  static constexpr CurveId kId = CurveId::kSquareStep;

  template <class F>
  static CHAINSWARM_FN F height(F /*square*/, const PairCurve<F>& /*curve*/) {
    return F(1.0F);
  }

  // Every lesser height lies in the jump.
  template <class F>
  static CHAINSWARM_FN F square_at(F /*height*/, const PairCurve<F>& /*curve*/) {
    return F(kNever);
  }
};

}  // namespace chainswarm
