// What may differ between the replicas of a case, and change between legs: so far, the box.
//
// The physics asks its World for the box. If a replica has the column `conditions`, that is its
// own, and Params::box is the smallest that any may have along each axis. The horizon, the grids
// and the searches are laid out for that one, and hold for a larger one too. Walls, fields, tiles
// and g(r) know only the box of Params, so such a case has none of them.
#pragma once

#include "src/state/layout.hpp"
#include "src/state/world.hpp"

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

// These two are for the host, and take one replica's words.
inline void set_conditions(const Conditions<float>& conditions, const Params& params,
                           std::uint32_t* words) {
  CHAINSWARM_EXPECT(params.rows.conditions != 0);
  std::uint32_t* const own = words + std::size_t{params.rows.conditions} * params.dimensions;
  for (int k = 0; k < params.dimensions; ++k) {
    CHAINSWARM_EXPECT(conditions.box.length_per_unit[k] >= params.box.length_per_unit[k]);
    own[kLengthPerUnitRow * params.dimensions + k] = bits_of(conditions.box.length_per_unit[k]);
    own[kUnitsPerLengthRow * params.dimensions + k] = bits_of(conditions.box.units_per_length[k]);
  }
}

// Params as they would be if all replicas were like this one.
inline Params with_conditions(Params params, const std::uint32_t* words) {
  const std::uint32_t* const own = words + std::size_t{params.rows.conditions} * params.dimensions;
  for (int k = 0; k < params.dimensions && params.rows.conditions != 0; ++k) {
    params.box.length_per_unit[k] = from_bits(own[kLengthPerUnitRow * params.dimensions + k]);
    params.box.units_per_length[k] = from_bits(own[kUnitsPerLengthRow * params.dimensions + k]);
    params.side[k] = params.inner_side[k] = 0x1p32 * params.box.length_per_unit[k];
  }
  return params;
}

// A World that does not serve conditions leaves the box a constant, which costs a GPU no register.
template <class World>
CHAINSWARM_FN const auto& box_of(const World& world, const Params& params) {
  if constexpr (requires { world.box(); }) {
    return world.box();
  } else {
    return params.box;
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

  // The engine measures directions in the smallest box, whose aspect may be another. So half a
  // window becomes a whole one.
  template <class AnyWindow, class Visit>
  CHAINSWARM_FN void for_each_near(Mask<F> wanted, AnyWindow window, const OwnSites<F>& own,
                                   Visit visit) {
    if constexpr (requires { window.most_ahead; }) {
      if (params_.rows.conditions != 0) window.most_ahead = window.radius;
    }
    inner_.for_each_near(wanted, window, own, visit);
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
  Conditions<F> conditions_;
  Inner& inner_;
  const Params& params_;
};

}  // namespace chainswarm
