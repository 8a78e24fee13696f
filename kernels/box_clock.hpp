// When the box moves at constant pressure. That is at fixed flow times, since at events it would be
// biased, and those need not be the ends of legs.
#pragma once

#include <algorithm>

#include "src/state/chain.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

// Cuts the legs into pieces. It calls flow(legs) for each, move_box() where that is due, and
// sample(number) at the end of each leg that has one. `until_move` is BoxRecord's.
template <class Flow, class MoveBox, class Sample>
void run_between_box_moves(const Params& params, const Legs& legs, Counter<float>& until_move,
                           Flow flow, MoveBox move_box, Sample sample) {
  std::uint64_t until_move_ticks = value_of(until_move);
  for (std::uint32_t legs_left = legs.count; legs_left > 0; --legs_left) {
    for (std::uint64_t ticks = legs.ticks; ticks > 0;) {
      if (until_move_ticks == 0) {
        move_box();
        until_move_ticks = params.box_moves.period_ticks;
      }
      const std::uint64_t piece = std::min(ticks, until_move_ticks);
      flow(Legs{piece, 1});
      ticks -= piece;
      until_move_ticks -= piece;
    }
    if (legs.ends_in_sample(legs_left)) sample(legs.sample_of(legs_left));
  }
  until_move = Counter<float>::of(until_move_ticks);
}

}  // namespace chainswarm
