// What may differ between the replicas of a case, and change between legs: so far, the box.
//
// The physics asks its World for the box. If a replica has the column `conditions`, that is its
// own, and Params::box is only a typical one, for which the engines lay out their searches. Walls,
// fields and tiles know only the box of Params, so such a case has none of them.
#pragma once

#include "src/state/layout.hpp"

namespace chainswarm {

template <class F>
struct Conditions {
  BoxOf<F> box;
};

// `row(number)` gives one of the replica's rows.
template <class F, int Dim, class Row>
CHAINSWARM_FN Conditions<F> conditions_in(Row row, const Params& params) {
  const auto scales = [&](ConditionsRow which, const std::array<float, 3>& shared) {
    std::array<F, 3> found{F(shared[0]), F(shared[1]), F(shared[2])};
    if (params.rows.conditions == 0) return found;
    const Point<F, Dim> words = row(params.rows.conditions + which);
    for_index<Dim>([&](int k) { found[k] = from_bits(words[k]); });
    return found;
  };
  return {{scales(kLengthPerUnitRow, params.box.length_per_unit),
           scales(kUnitsPerLengthRow, params.box.units_per_length)}};
}

template <class F>
CHAINSWARM_FN BoxOf<F> box_with(const std::array<F, 3>& length_per_unit, int dimensions) {
  const auto inverse = [&](int k) { return k < dimensions ? 1.0F / length_per_unit[k] : F(0.0F); };
  return {length_per_unit, {inverse(0), inverse(1), inverse(2)}};
}

template <int Dim, class Scale>
CHAINSWARM_FN Scale shortest_side(const BoxOf<Scale>& box) {
  Scale least = box.length_per_unit[0];
  for_index<Dim>([&](int k) { least = min(least, box.length_per_unit[k]); });
  return 0x1p32F * least;
}

template <class Scale>
CHAINSWARM_FN Scale volume_of(const BoxOf<Scale>& box, int dimensions) {
  const auto side = [&](int k) { return 0x1p32F * box.length_per_unit[k]; };
  return dimensions == 3 ? side(0) * side(1) * side(2) : side(0) * side(1);
}

// These three take one replica's words.
CHAINSWARM_FN Box own_box(const Params& params, const std::uint32_t* words) {
  Box box = params.box;
  const std::uint32_t* const own = words + std::size_t{params.rows.conditions} * params.dimensions;
  for_index<3>([&](int k) {
    if (k >= params.dimensions || params.rows.conditions == 0) return;
    box.length_per_unit[k] = from_bits(own[kLengthPerUnitRow * params.dimensions + k]);
    box.units_per_length[k] = from_bits(own[kUnitsPerLengthRow * params.dimensions + k]);
  });
  return box;
}

CHAINSWARM_FN void set_own_box(const Box& box, const Params& params, std::uint32_t* words) {
  CHAINSWARM_EXPECT(params.rows.conditions != 0);
  std::uint32_t* const own = words + std::size_t{params.rows.conditions} * params.dimensions;
  for_index<3>([&](int k) {
    if (k >= params.dimensions) return;
    own[kLengthPerUnitRow * params.dimensions + k] = bits_of(box.length_per_unit[k]);
    own[kUnitsPerLengthRow * params.dimensions + k] = bits_of(box.units_per_length[k]);
  });
}

// Params of a case at fixed volume, in a periodic box, whose rows lie as these do.
inline Params in_box(Params params, const Box& box) {
  params.box = params.searched_box = box;
  for (int k = 0; k < params.dimensions; ++k) {
    const double side = 0x1p32 * box.length_per_unit[k];
    params.crowded_volume *= side / params.side[k];
    params.side[k] = params.inner_side[k] = side;
  }
  params.rows.conditions = 0;
  params.box_moves = {};
  return params;
}

// Params as they would be if all replicas were like this one.
inline Params with_conditions(const Params& params, const std::uint32_t* words) {
  return params.rows.conditions == 0 ? params : in_box(params, own_box(params, words));
}

}  // namespace chainswarm
