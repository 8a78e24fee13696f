// What a pair potential must say.
//
// Any potential is a repulsion less an attraction, each of which never rises with the distance
// (docs/method.md, "Pair potentials"). Each is a strength times a curve, and any curve can play
// either part. A curve is written for two sites of radius 1, as a height at a distance squared.
// Cutting it off, shifting it and scaling it to other sizes are done for it.
#pragma once

#include <concepts>

#include "src/state/features.hpp"

namespace chainswarm {

// A curve as one pair has it.
template <class F>
struct PairCurve {
  const CurveParams& params;
  F size;  // half the pair's diameter
};

template <class Curve>
concept IsCurve = requires(float value, PairCurve<float> curve) {
  { Curve::kId } -> std::convertible_to<CurveId>;
  { Curve::height(value, curve) } -> std::same_as<float>;
  // Its inverse. It is asked only for heights that the curve passes, or jumps over.
  { Curve::square_at(value, curve) } -> std::same_as<float>;
  { Curve::shift(curve) } -> std::same_as<float>;
};

struct CurveDefaults {
  template <class F>
  static CHAINSWARM_FN F shift(const PairCurve<F>& curve) {
    return F(curve.params.height_at_range);
  }
};

// A curve with its cutoff and its shift, so that it ends at 0.
template <IsCurve Curve>
struct Cut {
  static constexpr Features kFeatures = feature_of(Curve::kId);

  template <class F>
  static CHAINSWARM_FN F height(F square, const PairCurve<F>& curve) {
    constexpr float kLeastSquare = 1e-4F;  // keeps every height finite
    const F uncut = Curve::height(max(square, F(kLeastSquare)), curve) - Curve::shift(curve);
    return select(square < curve.params.range * curve.params.range, uncut, F(0.0F));
  }

  // A height within the jump at the cutoff gives the cutoff.
  template <class F>
  static CHAINSWARM_FN F square_at(F height, const PairCurve<F>& curve) {
    return min(Curve::square_at(height + Curve::shift(curve), curve),
               F(curve.params.range * curve.params.range));
  }
};

template <class... Curves, class F>
CHAINSWARM_SHARED_FN F height_of_chosen(F square, PairCurve<F> curve) {
  F height(0.0F);
  static_cast<void>(
      ((curve.params.id == Curves::kId && (height = Cut<Curves>::height(square, curve), true)) ||
       ...));
  return height;
}

template <class... Curves, class F>
CHAINSWARM_SHARED_FN F square_of_chosen(F height, PairCurve<F> curve) {
  F square(0.0F);
  static_cast<void>(
      ((curve.params.id == Curves::kId && (square = Cut<Curves>::square_at(height, curve), true)) ||
       ...));
  return square;
}

// The same for whichever of these the case has, chosen at run time.
template <IsCurve... Curves>
struct OneOf {
  static constexpr Features kFeatures = (Features{0} | ... | feature_of(Curves::kId));

  template <class F>
  static CHAINSWARM_FN F height(F square, const PairCurve<F>& curve) {
    return height_of_chosen<Curves...>(square, curve);
  }
  template <class F>
  static CHAINSWARM_FN F square_at(F height, const PairCurve<F>& curve) {
    return square_of_chosen<Curves...>(height, curve);
  }
};

}  // namespace chainswarm
