// Keeps a chain from being caught for ever: in a stall, or on a free orbit (src/state/chain.hpp).
#pragma once

#include "src/state/chain.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

// After a step that took `ticks`.
template <class F>
CHAINSWARM_FN void watch_for_stall(Chain<F>& chain, Mask<F> moving, Word<F> ticks,
                                   const Params& params) {
  const Word<F> steps = chain.stalls.excess_steps + one_if(moving);
  chain.stalls.excess_steps = steps - min(steps, ticks >> kStallTicksLog2);
  const Mask<F> stalled = moving && chain.stalls.excess_steps == kStalledSteps;
  if (!any(stalled)) return;
  chain.stalls.broken = chain.stalls.broken + one_if(stalled);
  chain.until_refresh_ticks.set_where(stalled, Counter<F>::of(0));
  chain.until_leg_end_ticks.subtract(chain.until_leg_end_ticks.at_most(
      select(stalled, Word<F>(kHorizonsPerStall * params.chain.horizon_ticks), Word<F>(0U))));
}

// After a step that had an event, or else bent by `bend_radians`.
template <class F>
CHAINSWARM_FN void watch_for_orbit(Chain<F>& chain, Mask<F> moving, Mask<F> had_event,
                                   F bend_radians, bool is_soft) {
  OrbitWatch<F>& watch = chain.orbits;
  const F turned =
      select(had_event, F(is_soft ? -kNever : 0.0F), watch.turned_radians + bend_radians);
  const Mask<F> free = moving && turned > kFullTurnRadians;
  watch.turned_radians = select(moving, select(free, F(0.0F), turned), watch.turned_radians);
  watch.broken = watch.broken + one_if(free);
  chain.until_refresh_ticks.set_where(free, Counter<F>::of(0));
}

}  // namespace chainswarm
