// Two disks or spheres exchange their sizes (Grigera and Parisi, 2001). Under an event chain that
// happens at random times (poisson_clock.hpp): at events, it would be biased.
#pragma once

#include "src/interactions/pairs.hpp"
#include "src/interactions/walls.hpp"
#include "src/shapes/tracking.hpp"

namespace chainswarm {

template <class Pairs>
struct Swaps : Interaction {
  static constexpr Features kFeatures = kSwapsFeature;

  static CHAINSWARM_FN bool is_on(const Params& params) { return params.swaps.draws_per_time > 0; }

  template <class Step, class F = typename Step::F>
  static CHAINSWARM_FN F rate_bound(const Step& step) {
    return F(step.params.swaps.draws_per_time);
  }

  template <class Step, class F>
  static CHAINSWARM_FN void attempt(const Step& step, Mask<F> due, F /*lot*/) {
    using Shape = typename Step::Shape;
    if (!step.world.anyone(due)) return;
    const Outcome<F> swap = propose<Shape>(step.world, due, step.stream, step.params);
    step.chain.swaps.count(swap.is_proposed, swap.is_accepted);
    step.pose = Shape::template load<F>(step.world, step.chain.active, step.params);
  }

  template <class Shape, class F, class World>
  static CHAINSWARM_FN void take_turn(World& world, Mask<F>& proposing, Chain<F>& chain,
                                      const Stream<F>& stream, const Params& params) {
    const float share = params.swaps.share_of_steps;
    if (share == 0) return;
    const Mask<F> swaps = proposing && uniform<F>(stream.draw(Purpose::kInterruption)[0]) <= share;
    const Outcome<F> swap = propose<Shape>(world, swaps, stream, params);
    chain.swaps.count(swap.is_proposed, swap.is_accepted);
    proposing = proposing && !swaps;
  }

 private:
  template <class F, int Dim>
  struct Swap {
    Word<F> small;
    Word<F> large;
    Point<F, Dim> small_place;
    Point<F, Dim> large_place;
  };

  template <class F>
  struct Outcome {
    Mask<F> is_proposed;
    Mask<F> is_accepted;
  };

  // A site's radius goes with its number, so the two swap sizes by changing places. Two of one
  // species are no proposal.
  template <class Shape, class F, class World>
  static CHAINSWARM_SEARCH_FN Outcome<F> propose(World& world, Mask<F> wanted, Stream<F> stream,
                                                 const Params& params) {
    static_assert(!Shape::kHasAngle, "a body has no one size to swap");
    const RandomWords<F> words = stream.draw(Purpose::kSwap);
    const Word<F> first = uniform_index<F>(words[0], free_sites(world, params));
    const Word<F> second = uniform_index<F>(words[1], free_sites(world, params));
    const Word<F> small = min(first, second);
    const Word<F> large = first + second - small;
    const Swap<F, Shape::kDim> swap{small, large, position_of(world, small),
                                    position_of(world, large)};
    const AnyRadii::Own<F> own = AnyRadii::own<F>(world, large, params);
    Mask<F> differ = AnyRadii::radius<F>(world, small, params) < own.radius;
    for (std::uint32_t kind = 0; kind < params.species.count; ++kind) {
      const auto is_of_it_or_earlier = [&](Word<F> site) {
        return number_in_system(world, site, params) < params.species.end[kind];
      };
      differ = differ || (is_of_it_or_earlier(small) && !is_of_it_or_earlier(large));
    }
    const Mask<F> proposing = wanted && differ;

    Mask<F> accepted = proposing;
    if (params.container.has_walls())
      accepted = accepted && Walls::hold<F>(swap.small_place, own.radius, params);
    if (!Pairs::has_energy(params) && params.species.count == 0) {
      accepted = larger_fits(world, accepted, swap, own, params);
    } else if constexpr (Pairs::kMayBeSoft) {
      accepted = is_accepted<Shape>(world, accepted, swap, unit_exponential<F>(words[2]), params);
    }
    track_swap<F>(world, accepted, small, large, params);
    world.barrier();
    if (any(accepted)) {
      world.move(accepted, small, swap.large_place);
      world.move(accepted, large, swap.small_place);
    }
    world.barrier();
    return {proposing, accepted};
  }

  // Of two hard sites, only the larger can come to overlap anything.
  template <class F, int Dim, class World>
  static CHAINSWARM_FN Mask<F> larger_fits(World& world, Mask<F> wanted, const Swap<F, Dim>& swap,
                                           const AnyRadii::Own<F>& own, const Params& params) {
    Word<F> overlaps(0U);
    world.for_each_near(
        wanted, window_around<F, Dim>(swap.small_place, AnyRadii::range(own, kDiameter, params)),
        OwnSites<F>{swap.small, 1},
        [&](Mask<F> valid, Word<F> other, const Point<F, Dim>& position) {
          const Vec<F, Dim> separation =
              box_of(world, params).template separation<F, Dim>(swap.small_place, position);
          const F contact = AnyRadii::match(world, own, other, params).diameter;
          overlaps = overlaps + one_if(valid && other != swap.large &&
                                       dot(separation, separation) < contact * contact);
        });
    overlaps = world.total(overlaps);
    return wanted && overlaps == 0U;
  }

  // By Metropolis' rule, from each one's energy at each place. Their own pair stays as it is.
  template <class Shape, class F, class World>
  static CHAINSWARM_FN Mask<F> is_accepted(World& world, Mask<F> allowed,
                                           const Swap<F, Shape::kDim>& swap, F budget,
                                           const Params& params) {
    F rise_units(0.0F);
    CHAINSWARM_NO_UNROLL
    for (int term = 0; term < 4; ++term) {
      const bool is_new = term < 2;
      const bool is_large = term % 2 == 0;
      const auto sum =
          Pairs::template energy_of<Shape, F>(
              world, allowed, is_large ? swap.large : swap.small,
              {is_large == is_new ? swap.small_place : swap.large_place},
              is_new && Pairs::has_core(params), params, is_large ? swap.small : swap.large)
              .totalled(world);
      allowed = allowed && sum.is_allowed();
      rise_units = fma(F(is_new ? 1.0F : -1.0F), signed_to_float(sum.signed_units()), rise_units);
    }
    return allowed && rise_units <= budget * kEnergyUnits;
  }
};

}  // namespace chainswarm
