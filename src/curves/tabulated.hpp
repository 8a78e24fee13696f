// A user's own curve, which is linear in r between the rows of a table.
#pragma once

#include "src/curves/curve.hpp"

namespace chainswarm {

struct Tabulated : CurveDefaults {
  static constexpr CurveId kId = CurveId::kTabulated;

  template <class F>
  static CHAINSWARM_FN F height(F square, const PairCurve<F>& curve) {
    return curve.params.table.at(sqrt(square)).y;
  }

  template <class F>
  static CHAINSWARM_FN F square_at(F height, const PairCurve<F>& curve) {
    const F distance = curve.params.table.where_below(height);
    return distance * distance;
  }
};

}  // namespace chainswarm
