// Two disks or spheres exchange their sizes (Grigera and Parisi, 2001). Under an event chain that
// happens at random times (poisson_clock.hpp): at events, it would be biased.
#pragma once

#include "src/interactions/interaction.hpp"
#include "src/interactions/radii.hpp"
#include "src/shapes/tracking.hpp"

namespace chainswarm {

struct Swaps : Interaction {
  static constexpr Features kFeatures = kSwapsFeature;

  static CHAINSWARM_FN bool is_on(const Params& params) { return params.swaps.draws_per_time > 0; }

  template <class Step, class F = typename Step::F>
  static CHAINSWARM_FN F rate_bound(const Step& step) {
    return F(step.params.swaps.draws_per_time);
  }

  template <class Step, class F>
  static CHAINSWARM_FN void attempt(const Step& step, Mask<F> due, F lot) {
    using Shape = typename Step::Shape;
    const Mask<F> wanted = due && lot < rate_bound(step);
    if (!step.world.anyone(wanted)) return;
    propose<Shape>(step.world, wanted, step.stream, step.params, step.chain.swaps);
    step.pose = Shape::template load<F>(step.world, step.chain.active, step.params);
  }

  // A site's radius goes with its number, so the two swap sizes by changing places. Only the larger
  // can then overlap anything. A pair of equal sizes is no proposal.
  template <class Shape, class F, class World>
  static CHAINSWARM_FN void propose(World& world, Mask<F> wanted, const Stream<F>& stream,
                                    const Params& params, Attempts<F>& attempts) {
    static_assert(!Shape::kHasAngle, "a body has no one size to swap");
    constexpr int kDim = Shape::kDim;
    CHAINSWARM_EXPECT(params.pairs.potential == PotentialId::kHard);
    const RandomWords<F> words = stream.draw(Purpose::kSwap);
    const Word<F> first = uniform_index<F>(words[0], params.sites);
    const Word<F> second = uniform_index<F>(words[1], params.sites);
    const Word<F> small = min(first, second);
    const Word<F> large = first + second - small;
    const F radius = AnyRadii::radius<F>(world, large, params);
    const Mask<F> proposing = wanted && AnyRadii::radius<F>(world, small, params) < radius;

    const Point<F, kDim> place = position_of(world, small);
    Word<F> overlaps(0U);
    world.for_each_near(
        proposing, window_around<F, kDim>(place, AnyRadii::range(radius, params)),
        OwnSites<F>{small, 1}, [&](Mask<F> valid, Word<F> other, const Point<F, kDim>& position) {
          const Vec<F, kDim> separation = params.box.separation<F, kDim>(place, position);
          const F contact = radius + AnyRadii::radius<F>(world, other, params);
          overlaps = overlaps + one_if(valid && other != large &&
                                       dot(separation, separation) < contact * contact);
        });
    overlaps = world.total(overlaps);
    const Mask<F> accepted = proposing && overlaps == 0U;
    const Point<F, kDim> vacated = position_of(world, large);
    track_swap<F>(world, accepted, small, large, params);
    world.barrier();
    if (any(accepted)) {
      world.move(accepted, small, vacated);
      world.move(accepted, large, place);
    }
    world.barrier();
    attempts.count(proposing, accepted);
  }
};

}  // namespace chainswarm
