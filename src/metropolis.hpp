// Metropolis proposals: a uniform shift or turn of a random particle, and a swap of two sizes.
#pragma once

#include "src/chain.hpp"
#include "src/potentials.hpp"
#include "src/window.hpp"

namespace chainswarm {

// Calls visit(valid, k, separation, contact distance) for at least the sites of other particles
// that are within `stretch` times the range of the pose's k-th.
template <class Shape, class Potential, class F, class World, class Pose, class Visit>
CHAINSWARM_FN void for_each_neighbour(World& world, Mask<F> wanted, Word<F> leading,
                                      const Pose& pose, float stretch, const Params& params,
                                      Visit visit) {
  constexpr int kDim = Shape::kDim;
  Shape::for_each_site(params, [&](int k) {
    const Word<F> own = Shape::template sibling<F>(leading, static_cast<std::uint32_t>(k), params);
    const Point<F, kDim> point = Shape::template site<F>(pose, k, params);
    const F radius = Potential::template radius<F>(world, own, params);
    const F reach = stretch * (radius + (params.range - params.largest_radius));
    world.template for_each_near<Shape::kOwnSites>(
        wanted, window_around<F, kDim>(point, reach, params.box), own,
        [&](Mask<F> valid, Word<F> other, const Point<F, kDim>& position) {
          visit(Shape::template foreign<F>(valid, other, own, params), k,
                params.box.separation<F, kDim>(point, position),
                radius + Potential::template radius<F>(world, other, params));
        });
  });
}

// The energy that a particle's pairs would have at `pose`.
template <class Shape, class Potential, class F, class World, class Pose>
CHAINSWARM_FN Word<F> pair_energy(World& world, Mask<F> wanted, Word<F> leading, const Pose& pose,
                                  const Params& params) {
  Word<F> sum(0U);
  for_each_neighbour<Shape, Potential, F>(
      world, wanted, leading, pose, 1, params,
      [&](Mask<F> valid, int /*k*/, const Vec<F, Shape::kDim>& separation, F contact) {
        sum = add_energies(
            sum, select(valid, Potential::energy(dot(separation, separation), contact, params),
                        Word<F>(0U)));
      });
  return world.total_energy(sum);
}

template <class Shape, class F, class Pose>
CHAINSWARM_FN Word<F> field_energy_of(const Pose& pose, const Params& params) {
  Word<F> sum(0U);
  Shape::for_each_site(params, [&](int k) {
    sum =
        sum + field_energy<F, Shape::kDim>(Shape::template site<F>(pose, k, params), params.field);
  });
  return sum;
}

template <class Shape, class Potential, class F, class World>
CHAINSWARM_FN void propose(Chain<F>& chain, World& world, Mask<F> proposing,
                           const RandomWords<F>& words, const Stream<F>& stream,
                           const Params& params) {
  const Word<F> site = uniform_index<F>(words[0], params.sites);
  const Mask<F> turns =
      Shape::kHasAngle ? uniform<F>(words[3]) < params.turn_share : Mask<F>(false);
  const auto shift = make_vec<F, Shape::kDim>([&](int k) {
    return select(turns, F(0.0F), params.max_shift * symmetric_uniform<F>(words[k + 1]));
  });
  const Word<F> turn = round_to_word(
      select(turns, params.max_turn * 0x1p32F * symmetric_uniform<F>(words[1]), F(0.0F)));
  const auto before = Shape::template load<F>(world, site, params);
  const auto after = Shape::template displaced<F>(before, shift, turn, params);

  Word<F> rise = pair_energy<Shape, Potential, F>(world, proposing, site, after, params);
  Mask<F> accepted = proposing && rise < kForbidden;
  if constexpr (Potential::kGeneral) {
    const bool soft = params.potential != PotentialId::kHard;
    const bool in_field = params.field.amplitude != 0;
    if (soft) rise = rise - pair_energy<Shape, Potential, F>(world, accepted, site, before, params);
    if (in_field)
      rise = rise + field_energy_of<Shape, F>(after, params) -
             field_energy_of<Shape, F>(before, params);
    if (soft || in_field) {
      const F budget = unit_exponential<F>(stream.draw(Purpose::kAcceptance)[0]);
      accepted = accepted && signed_to_float(rise) <= budget * kEnergyUnits;
    }
  }
  Shape::template store<F>(world, accepted, site, after, params);

  chain.events.add(one_if(proposing));
  chain.proposals.add(one_if(proposing));
  chain.accepted.add(one_if(accepted));
}

// A site's radius goes with its number, so two disks or spheres swap sizes by changing places. Only
// the larger can then overlap anything. A pair of equal sizes is no proposal.
template <int Dim, class F, class World>
CHAINSWARM_FN void propose_swap(Chain<F>& chain, World& world, Mask<F> wanted,
                                const Stream<F>& stream, const Params& params) {
  const RandomWords<F> words = stream.draw(Purpose::kSwap);
  const Word<F> first = uniform_index<F>(words[0], params.sites);
  const Word<F> second = uniform_index<F>(words[1], params.sites);
  const Word<F> small = min(first, second);
  const Word<F> large = first + second - small;
  const F radius = General::radius<F>(world, large, params);
  const Mask<F> proposing = wanted && General::radius<F>(world, small, params) < radius;

  const Point<F, Dim> place = world.position(small);
  Word<F> overlaps(0U);
  world.template for_each_near<1>(
      proposing, window_around<F, Dim>(place, radius + params.largest_radius, params.box), small,
      [&](Mask<F> valid, Word<F> other, const Point<F, Dim>& position) {
        const Vec<F, Dim> separation = params.box.separation<F, Dim>(place, position);
        const F contact = radius + General::radius<F>(world, other, params);
        overlaps = overlaps + one_if(valid && other != large &&
                                     dot(separation, separation) < contact * contact);
      });
  overlaps = world.total(overlaps);
  const Mask<F> accepted = proposing && overlaps == 0U;
  const Point<F, Dim> vacated = world.position(large);
  world.barrier();
  world.move(accepted, small, vacated);
  world.move(accepted, large, place);
  world.barrier();
  chain.swaps.add(one_if(proposing));
  chain.swapped.add(one_if(accepted));
}

}  // namespace chainswarm
