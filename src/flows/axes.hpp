// Translation along +x, +y or +z: the chains of Bernard, Krauth and Wilson (2009). Where a wall, a
// field or the edge of a tile can turn them back, they also run the other way.
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Axes : FlowDefaults {
  static constexpr MoveId kId = move_id("Axes");

  struct Own {
    std::uint32_t both_ways;
  };

  static MoveInfo info() {
    return {.id = kId,
            .schemes = {{.name = "axes", .kernel = LiftingRule::kStraight, .refresh = 0.2}},
            .parameters = {{&Own::both_ways,
                            {.name = "both_ways",
                             .derived =
                                 [](const Situation& s) { return s.can_turn_back ? 1.0 : 0.0; }}}},
            .is_straight = true,
            .only_translates = true,
            .on_axes = true,
            .refusal = [](const Situation& s) -> std::string {
              if (s.rule != LiftingRule::kReflect) return "";
              return "kernel reflect would leave the axes. Use kernel straight or direct, or "
                     "scheme translation.";
            }};
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Vec<F, Dim> unit_along(Word<F> axis) {
    return make_vec<F, Dim>(
        [&](int k) { return select(axis == static_cast<std::uint32_t>(k), F(1.0F), F(0.0F)); });
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                 const Stream<F>& /*stream*/,
                                                 const Params& params) {
    const Vec<F, Dim> forwards = unit_along<Dim, F>(uniform_index<F>(words[1], Dim));
    if (params.own<Own>().both_ways == 0) return {forwards};
    return {select(coin<F>(words[2]), F(-1.0F), F(1.0F)) * forwards};
  }

  // The direct rule picks an axis in proportion to the normal's component along it. Whichever of
  // the two sites recedes along that axis moves next; given both ways, the target does. The virial
  // is the gap between the centres along the move (Michel, Kapfer and Krauth, 2014).
  template <class Shape, class World, class F, int Dim>
  static CHAINSWARM_FN Handover<Lifting<F, Dim>, F> lift(World& /*world*/,
                                                         const Meeting<F, Dim>& meeting,
                                                         const Lifting<F, Dim>& incoming,
                                                         const Stream<F>& stream,
                                                         const Params& params) {
    const Vec<F, Dim>& normal = meeting.normal;
    const F virial = meeting.centres_along_normal * dot(normal, incoming.direction);
    if (params.chain.rule == LiftingRule::kStraight) return {incoming, Mask<F>(true), virial};
    F total(0.0F);
    for_index<Dim>([&](int k) { total = total + abs(normal[k]); });
    F rest = total * uniform<F>(stream.draw(Purpose::kLifting)[0]);
    Word<F> axis(0U);
    for_index<Dim - 1>([&](int k) {
      rest = rest - abs(normal[k]);
      axis = axis + one_if(rest > 0.0F);
    });
    const Vec<F, Dim> direction = unit_along<Dim, F>(axis);
    const Mask<F> target_recedes = dot(direction, normal) > 0.0F;
    if (params.own<Own>().both_ways == 0) return {{direction}, target_recedes, virial};
    return {{select(target_recedes, F(1.0F), F(-1.0F)) * direction}, Mask<F>(true), virial};
  }

  // A mirror that is not square to the axis would leave it.
  template <class F, int Dim>
  static CHAINSWARM_FN Lifting<F, Dim> rebounded(const Lifting<F, Dim>& lifting,
                                                 const Vec<F, Dim>& /*normal*/) {
    return {F(-1.0F) * lifting.direction};
  }

  template <class F, int Dim>
  static CHAINSWARM_FN Handover<Lifting<F, Dim>, F> reflected(const Lifting<F, Dim>& lifting,
                                                              const Vec<F, Dim>& normal,
                                                              const Vec<F, Dim>& /*arm*/,
                                                              const Params& /*params*/) {
    return {rebounded(lifting, normal), Mask<F>(false), dot(normal, lifting.direction)};
  }

  static constexpr double virial_factor(int /*dimensions*/) { return 1; }
};

}  // namespace chainswarm
