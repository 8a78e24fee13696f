// Follows particles across the periodic boundaries and through swaps, for trajectories. It only
// watches: the chain is the same with it and without.
#pragma once

#include "src/shapes/shape.hpp"

namespace chainswarm {

// Before a particle is stored at its new pose. No anchor moves by half the box at once.
template <class Shape, class F, class World>
CHAINSWARM_FN void track_move(World& world, Mask<F> moves, Word<F> leading,
                              const PoseOf<Shape, F>& pose, const Params& params) {
  if (params.rows.images == 0) [[likely]]
    return;
  const Word<F> particle = Shape::template particle_of<F>(leading, params);
  const auto from = world.row(Shape::template anchor_row<F>(particle, params));
  const auto to = Shape::template anchor<F>(pose, leading);
  auto image = world.row(image_row(params.rows, particle));
  // A word that falls has wrapped if it went forwards, and one that does not if it went backwards.
  for_index<Shape::kDim>(
      [&](int k) { image[k] = image[k] + one_if(to[k] < from[k]) - ((to[k] - from[k]) >> 31U); });
  world.barrier();
  world.set_row(moves, image_row(params.rows, particle), image);
}

// Two particles swap sizes by changing places, so what belongs to a place goes along.
template <class F, class World>
CHAINSWARM_FN void track_swap(World& world, Mask<F> swaps, Word<F> first, Word<F> second,
                              const Params& params) {
  if (params.rows.images == 0) [[likely]]
    return;
  CHAINSWARM_NO_UNROLL
  for (int column = 0; column < 2; ++column) {
    const auto row_of = [&](Word<F> particle) {
      return column == 0 ? image_row(params.rows, particle) : identity_row(params.rows, particle);
    };
    const auto of_first = world.row(row_of(first));
    const auto of_second = world.row(row_of(second));
    world.barrier();
    world.set_row(swaps, row_of(first), of_second);
    world.set_row(swaps, row_of(second), of_first);
  }
}

}  // namespace chainswarm
