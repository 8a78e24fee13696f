// The interaction between sites of different particles: hard cores, a soft potential, or both.
#pragma once

#include "src/interactions/energy.hpp"
#include "src/interactions/interaction.hpp"
#include "src/interactions/radii.hpp"

namespace chainswarm {

// A soft potential that never rises with the distance, and is 0 from the pairs' range on.
template <class Potential>
concept IsPairPotential = requires(float value, PairParams pairs) {
  { Potential::kId } -> std::convertible_to<PotentialId>;
  { Potential::kCanBeNegative } -> std::convertible_to<bool>;

  // At a distance squared.
  { Potential::energy(value, pairs) } -> std::same_as<float>;
  // Its inverse: an approach begins at 1 / distance^2, and gains some energy. This is the distance
  // squared at which it has, or 0 if it never does.
  { Potential::square_after_gain(value, value, pairs) } -> std::same_as<float>;
};

// Each pair has its own exponential budget of energy, and its event comes when an approach has
// spent it (Peters and de With, 2012). The process has no memory, so budgets are drawn anew at each
// step. They depend on the pair's label, and not on the order in which pairs are met.
template <class F>
CHAINSWARM_FN F pair_budget(const RandomWords<F>& seed, Word<F> label) {
  return unit_exponential<F>(philox2x32<F>(label ^ seed[0], seed[1], seed[2]));
}

// The case's `potential` chooses among those given, at run time.
template <class RadiiType, IsPairPotential... Potentials>
struct Pairs : Interaction {
  using Radii = RadiiType;
  static constexpr Features kFeatures = (Radii::kFeatures | ... | feature_of(Potentials::kId));
  static constexpr bool kMayBeSoft = sizeof...(Potentials) > 0;
  static_assert(!kMayBeSoft || Radii::kFeatures != 0, "a soft event can be at any distance");

  static constexpr bool kCanBeNegative = (false || ... || Potentials::kCanBeNegative);
  template <class F>
  using Sum = EnergySum<F, kCanBeNegative>;

  static CHAINSWARM_FN bool has_energy(const Params& params) {
    return kMayBeSoft && params.pairs.potential != PotentialId::kHard;
  }

  template <class Step, class Paths, class F>
  static CHAINSWARM_FN void offer(const Step& step, const Paths& paths, F length,
                                  Event<F>& earliest) {
    using Shape = typename Step::Shape;
    constexpr int kDim = Shape::kDim;
    const Params& params = step.params;
    const OwnSites<F> own_sites = Shape::template own_sites<F>(step.chain.active, params);
    RandomWords<F> seed{};
    if (has_energy(params)) seed = step.stream.draw(Purpose::kPairEnergy);
    Shape::for_each_site(params, [&](int k) {
      const auto path = paths[k];
      const Word<F> own =
          Shape::template sibling<F>(step.chain.active, static_cast<std::uint32_t>(k), params);
      const Point<F, kDim> start = Shape::template site<F>(step.pose, k, params);
      const F radius = Radii::template radius<F>(step.world, own, params);
      step.world.for_each_near(
          step.moving, window_ahead(start, path, length, Radii::range(radius, params), params.box),
          own_sites, [&](Mask<F> valid, Word<F> site, const Point<F, kDim>& position) {
            const Word<F> label = (site << Shape::kSiteBits) + static_cast<std::uint32_t>(k);
            const Vec<F, kDim> target = params.box.separation<F, kDim>(start, position);
            const F contact = radius + Radii::template radius<F>(step.world, site, params);
            earliest.offer(valid, progress_to_event(path, target, contact, seed, label, params),
                           label);
          });
    });
  }

  template <class Path, class F, int Dim>
  static CHAINSWARM_FN F progress_to_event(const Path& path, const Vec<F, Dim>& target, F contact,
                                           const RandomWords<F>& seed, Word<F> label,
                                           const Params& params) {
    if constexpr (kMayBeSoft) {
      static_assert(Path::kUnitSpeed, "soft events are worked out only for paths of unit speed");
      if (has_energy(params)) {
        const F square = of_potential<F>(params, [&](auto potential) {
          return potential.square_after_gain(path.inverse_square_at_approach(target),
                                             pair_budget<F>(seed, label), params.pairs);
        });
        const F spent = path.contact(target, square);
        return params.pairs.has_core ? min(spent, path.collision(target, contact * contact))
                                     : spent;
      }
    }
    return path.collision(target, contact * contact);
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& world, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    const auto energy_at = [&](const PoseOf<Shape, F>& pose) {
      return energy_of<Shape, F>(world, proposal.allowed, proposal.site, pose,
                                 !has_energy(params) || params.pairs.has_core, params)
          .totalled(world);
    };
    const Sum<F> after = energy_at(proposal.after);
    proposal.allowed = proposal.allowed && after.is_allowed();
    if (has_energy(params))
      proposal.rise_units =
          proposal.rise_units + after.signed_units() - energy_at(proposal.before).signed_units();
  }

  // That a particle's pairs would have at `pose`, as far as this thread has searched.
  template <class Shape, class F, class World>
  static CHAINSWARM_FN Sum<F> energy_of(World& world, Mask<F> wanted, Word<F> leading,
                                        const PoseOf<Shape, F>& pose, bool with_cores,
                                        const Params& params) {
    Sum<F> sum;
    for_each_neighbour<Shape, Radii, F>(
        world, wanted, leading, pose, 1, params,
        [&](Mask<F> valid, int /*k*/, const Vec<F, Shape::kDim>& separation, F contact) {
          const F square = dot(separation, separation);
          Word<F> units(0U);
          if (has_energy(params))
            units = energy_units(of_potential<F>(
                params, [&](auto potential) { return potential.energy(square, params.pairs); }));
          if (with_cores)
            units = select(square < contact * contact, Word<F>(kForbiddenUnits), units);
          sum.add(valid, units);
        });
    return sum;
  }

 private:
  template <class F, class Ask>
  static CHAINSWARM_FN F of_potential([[maybe_unused]] const Params& params,
                                      [[maybe_unused]] Ask ask) {
    F answer(0.0F);
    ((sizeof...(Potentials) == 1 || params.pairs.potential == Potentials::kId
          ? static_cast<void>(answer = ask(Potentials{}))
          : static_cast<void>(0)),
     ...);
    return answer;
  }
};

}  // namespace chainswarm
