// The loop that every engine runs, and what it asks of a move.
#pragma once

#include "src/shapes/shape.hpp"
#include "src/state/chain.hpp"
#include "src/state/features.hpp"
#include "src/state/tile_world.hpp"

namespace chainswarm {

// A move is one way of advancing a replica: an event chain, Metropolis, or relaxing a start. Its
// driver lives for one call of `walk`, and takes the steps.
template <class Driver, class F, class World>
concept IsDriver = std::constructible_from<Driver, Chain<F>&, World&, const Params&> &&
                   requires(Driver driver, Mask<F> running, Stream<F> stream) {
                     // In the replicas that are running. It leaves the others untouched, and counts
                     // down the leg.
                     driver.step(running, stream);
                     // Puts back into the chain what it has kept in its own members.
                     driver.save();
                   };

template <class Model, class F, class World, class AtLegEnd>
CHAINSWARM_FN void take_steps(Chain<F>& chain, World& world, Word<F> replica, const Params& params,
                              const Legs& legs, std::uint32_t most_steps, AtLegEnd at_leg_end) {
  using Driver = typename Model::Move::template Driver<Model, F, World>;
  static_assert(IsWorld<World, F, Model::Shape::kDim>);
  static_assert(IsShape<typename Model::Shape, F, World>);
  static_assert(IsDriver<Driver, F, World>);
  CHAINSWARM_EXPECT(Model::serves(params));

  Driver driver(chain, world, params);
  bool busy = world.anyone(chain.legs_left != 0U);
  for (std::uint32_t steps = most_steps; busy && steps > 0; --steps) {
    const Mask<F> running = chain.legs_left != 0U;
    driver.step(running, Stream<F>{params.key, replica, chain.steps});
    chain.steps.add(one_if(running));
    const Mask<F> arrived = running && chain.until_leg_end_ticks.is_zero();
    if (world.anyone(arrived)) {
      at_leg_end(arrived);
      end_leg(chain, arrived, legs);
      busy = world.anyone(chain.legs_left != 0U);
    }
  }
  driver.save();
}

// Calls use(world, stream's number) with the World that a model's interactions need round the
// engine's own.
template <class Model, class F, class World, class Use>
CHAINSWARM_FN void with_world(World& world, Word<F> replica, const Params& params, Use use) {
  constexpr Features kFeatures = Model::Interactions::kFeatures;
  constexpr int kDim = Model::Shape::kDim;
  const auto in_tile = [&]<class Inner>(Inner& inner) {
    if constexpr (provides(kFeatures, kTilesFeature)) {
      TileWorld<F, kDim, Inner> tile(inner, replica, params);
      use(tile, tile.stream_number);
    } else {
      use(inner, replica);
    }
  };
  if constexpr (provides(kFeatures, kConditionsFeature)) {
    ConditionedWorld<F, kDim, World> conditioned(world, params);
    in_tile(conditioned);
  } else {
    in_tile(world);
  }
}

// Runs the chain's remaining legs, for at most `most_steps` steps, and calls
// `at_leg_end(arrived)` whenever some replica completes one. Replicas never wait for each other.
template <class Model, class F, class World, class AtLegEnd>
CHAINSWARM_FN void walk(Chain<F>& chain, World& world, Word<F> replica, const Params& params,
                        const Legs& legs, std::uint32_t most_steps, AtLegEnd at_leg_end) {
  with_world<Model, F>(world, replica, params, [&](auto& whole, Word<F> stream_number) {
    take_steps<Model>(chain, whole, stream_number, params, legs, most_steps, at_leg_end);
  });
}

}  // namespace chainswarm
