// One Metropolis proposal: a uniform shift of a random particle or, for a dimer, a uniform turn.
#pragma once

#include "src/chain.hpp"
#include "src/potentials.hpp"
#include "src/shapes.hpp"
#include "src/window.hpp"

namespace chainswarm {

// The energy that the particle of `site` would have at `body`.
template <class Shape, class Potential, class F, class World>
CHAINSWARM_FN Word<F> body_energy(World& world, Mask<F> wanted, Word<F> site,
                                  const Body<Shape, F>& body, const Params& params) {
  constexpr int kDim = Shape::kDim;
  Word<F> sum(0U);
  for_index<Shape::kSites>([&](int k) {
    world.template for_each_near<Shape::kSites>(
        wanted, window_around<F, kDim>(body[k], params.range, params.box), site,
        [&](Mask<F> valid, Word<F> /*other*/, const Point<F, kDim>& position) {
          const Vec<F, kDim> separation = params.box.separation<F, kDim>(body[k], position);
          const Word<F> energy = Potential::energy(dot(separation, separation), params);
          sum = add_energies(sum, select(valid, energy, Word<F>(0U)));
        });
  });
  return world.total_energy(sum);
}

template <class Shape, class F>
CHAINSWARM_FN Body<Shape, F> proposed_body(const Body<Shape, F>& body, const RandomWords<F>& words,
                                           const Params& params) {
  constexpr int kDim = Shape::kDim;
  const Vec<F, kDim> shift = make_vec<F, kDim>(
      [&](int k) { return params.max_shift * symmetric_uniform<F>(words[k + 1]); });
  if constexpr (Shape::kSites == 1) {
    return {params.box.shifted(body[0], shift)};
  } else {
    const Vec<F, 2> arm = Shape::template arm<F>(body, params.box);
    const Vec<F, 2> rotation =
        unit_circle<F>(round_to_word(params.max_turn * 0x1p32F * symmetric_uniform<F>(words[1])));
    const Vec<F, 2> swing = renormalised(complex_product(arm, rotation)) - arm;
    const Mask<F> turns = uniform<F>(words[3]) < params.turn_share;
    return {params.box.shifted(body[0], select(turns, swing, shift)),
            params.box.shifted(body[1], select(turns, F(-1.0F) * swing, shift))};
  }
}

template <class Shape, class Potential, class F, class World>
CHAINSWARM_FN void propose(Chain<F>& chain, World& world, Mask<F> proposing,
                           const RandomWords<F>& words, const Stream<F>& stream,
                           const Params& params) {
  const Word<F> site = uniform_index<F>(words[0], params.sites);
  const Body<Shape, F> before = load_body<Shape, F>(world, site);
  const Body<Shape, F> after = proposed_body<Shape, F>(before, words, params);

  const Word<F> energy = body_energy<Shape, Potential, F>(world, proposing, site, after, params);
  Mask<F> accepted = proposing && energy < kForbidden;
  if constexpr (Potential::kSoft) {
    const Word<F> rise =
        energy - body_energy<Shape, Potential, F>(world, accepted, site, before, params);
    const F budget = unit_exponential<F>(stream.draw(Purpose::kAcceptance)[0]);
    accepted = accepted && signed_to_float(rise) <= budget * kEnergyUnits;
  }
  store_body<Shape, F>(world, accepted, site, after);

  chain.events.add(one_if(proposing));
  chain.proposals.add(one_if(proposing));
  chain.accepted.add(one_if(accepted));
}

}  // namespace chainswarm
