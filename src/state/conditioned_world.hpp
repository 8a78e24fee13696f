// How the physics learns of a replica's own conditions (conditions.hpp): by asking its World.
#pragma once

#include "src/state/conditions.hpp"
#include "src/state/world.hpp"

namespace chainswarm {

// A World that does not serve conditions leaves the box a constant, which costs a GPU no register.
template <class World>
CHAINSWARM_FN const auto& box_of(const World& world, const Params& params) {
  if constexpr (requires { world.box(); }) {
    return world.box();
  } else {
    return params.box;
  }
}

template <class World, class W>
CHAINSWARM_FN W step_within_box(const World& world, W longest_ticks) {
  if constexpr (requires { world.step_within_box(longest_ticks); }) {
    return world.step_within_box(longest_ticks);
  } else {
    return longest_ticks;
  }
}

// Stands round an engine's World, and serves each replica's conditions.
template <class F, int Dim, class Inner>
class ConditionedWorld {
 public:
  using Position = Point<F, Dim>;
  static constexpr bool kIsLarge = IsLargeWorld<Inner>;

  CHAINSWARM_FN ConditionedWorld(Inner& inner, const Params& params)
      : conditions_(conditions_in<F, Dim>(
            [&](std::uint32_t number) { return inner.row(Word<F>(number)); }, params)),
        inner_(inner),
        params_(params) {}

  [[nodiscard]] CHAINSWARM_FN const BoxOf<F>& box() const { return conditions_.box; }

  template <class AnyWindow, class Visit>
  CHAINSWARM_FN void for_each_near(Mask<F> wanted, AnyWindow window, const OwnSites<F>& own,
                                   Visit visit) {
    if (params_.rows.conditions != 0) put_in_typical_box(window);
    inner_.for_each_near(wanted, window, own, visit);
  }

  // A step must leave the nearest image the only one in reach, however small the box has become.
  [[nodiscard]] CHAINSWARM_FN Word<F> step_within_box(Word<F> longest_ticks) const {
    if (params_.rows.conditions == 0) return longest_ticks;
    const F room =
        fma(F(0.5F), shortest_side<Dim>(box()), F(-params_.pairs.range - 2 * kWindowMargin));
    const F share = room * params_.chain.inverse_horizon_length;
    return select(share < 1.0F, round_to_word(share * signed_to_float(longest_ticks)),
                  longest_ticks);
  }

  [[nodiscard]] CHAINSWARM_FN Position row(Word<F> number) const { return inner_.row(number); }
  CHAINSWARM_FN void set_row(Mask<F> mask, Word<F> number, const Position& to) {
    inner_.set_row(mask, number, to);
  }
  CHAINSWARM_FN void move(Mask<F> mask, Word<F> site, const Position& to) {
    inner_.move(mask, site, to);
  }
  CHAINSWARM_FN Event<F> earliest(const Event<F>& event) { return inner_.earliest(event); }
  CHAINSWARM_FN Word<F> total(Word<F> sum) { return inner_.total(sum); }
  CHAINSWARM_FN Word<F> saturated_total(Word<F> sum) { return inner_.saturated_total(sum); }
  CHAINSWARM_FN bool anyone(Mask<F> mask) { return inner_.anyone(mask); }
  CHAINSWARM_FN void barrier() { inner_.barrier(); }

 private:
  // The engine measures in the box of Params. There the window is an ellipsoid, and this makes it
  // the ball round that.
  template <class AnyWindow>
  CHAINSWARM_FN void put_in_typical_box(AnyWindow& window) const {
    F least(kNever);
    F most(0.0F);
    for_index<Dim>([&](int k) {
      const F stretch = box().units_per_length[k] * params_.box.length_per_unit[k];
      least = min(least, stretch);
      most = max(most, stretch);
    });
    if constexpr (requires { window.most_ahead; })
      window.most_ahead = fma(window.radius, most - least, most * window.most_ahead);
    window.radius = fma(window.radius, most, window.shrinks_by * max(1.0F - most, F(0.0F)));
  }

  Conditions<F> conditions_;
  Inner& inner_;
  const Params& params_;
};

}  // namespace chainswarm
