// Where a particle would overlap another, as it goes along an axis.
#pragma once

#include "src/math/vec.hpp"

namespace chainswarm {

template <class F>
struct Chord {
  Mask<F> exists;
  F middle;
  F half_length;
};

template <class F, int Dim>
CHAINSWARM_FN Chord<F> chord_of_balls(const Vec<F, Dim>& separation, const Vec<F, Dim>& axis,
                                      F contact) {
  const F along = dot(separation, axis);
  const Vec<F, Dim> across = add_scaled(-along, axis, separation);
  const F square = contact * contact - dot(across, across);
  return {square > 0.0F, along, safe_sqrt(square)};
}

}  // namespace chainswarm
