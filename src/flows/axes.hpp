// Translation along +x, +y or +z: the chains of Bernard, Krauth and Wilson (2009).
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Axes : Flow {
  static constexpr FlowId kId = FlowId::kAxes;

  template <int Dim, class F>
  static CHAINSWARM_FN Vec<F, Dim> unit_along(Word<F> axis) {
    return make_vec<F, Dim>(
        [&](int k) { return select(axis == static_cast<std::uint32_t>(k), F(1.0F), F(0.0F)); });
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                 const Stream<F>& /*stream*/,
                                                 const Params& /*params*/) {
    return {unit_along<Dim, F>(uniform_index<F>(words[1], Dim)), F(0.0F)};
  }

  // The direct rule picks an axis in proportion to the normal's component along it. Whichever of
  // the two sites recedes along that axis moves next.
  template <class F, int Dim>
  static CHAINSWARM_FN Handover<F, Dim> lift(const Lifting<F, Dim>& incoming,
                                             const Vec<F, Dim>& normal, const Stream<F>& stream,
                                             const Params& params) {
    if (params.rule == LiftingRule::kStraight) return {incoming, Mask<F>(true)};
    F total(0.0F);
    for_index<Dim>([&](int k) { total = total + abs(normal[k]); });
    F rest = total * uniform<F>(stream.draw(Purpose::kLifting)[0]);
    Word<F> axis(0U);
    for_index<Dim - 1>([&](int k) {
      rest = rest - abs(normal[k]);
      axis = axis + one_if(rest > 0.0F);
    });
    const Vec<F, Dim> direction = unit_along<Dim, F>(axis);
    return {{direction, incoming.modifier}, dot(direction, normal) > 0.0F};
  }

  template <class F, int Dim>
  static CHAINSWARM_FN F virial(F centres_along_normal, const Vec<F, Dim>& normal,
                                const Vec<F, Dim>& direction) {
    return centres_along_normal * dot(normal, direction);
  }
  static constexpr double virial_factor(int /*dimensions*/) { return 1; }
};

}  // namespace chainswarm
