// Springs that tie each disk or sphere to its place in a lattice (docs/method.md, "Crystals"). A
// straight path has its event in closed form, so even a stiff spring wastes no step.
#pragma once

#include "src/interactions/energy.hpp"
#include "src/interactions/interaction.hpp"

namespace chainswarm {

// It must come after any PoissonClock, whose ring it may forestall.
struct Tethers : Interaction {
  static constexpr Features kFeatures = kTethersFeature;

  static CHAINSWARM_FN bool has_energy(const Params& params) {
    return params.tethers.stiffness > 0;
  }

  template <class F, int Dim>
  static CHAINSWARM_FN Vec<F, Dim> offset_of(Word<F> particle, const Point<F, Dim>& point,
                                             const Params& params) {
    return params.box.separation<F, Dim>(params.tethers.anchors.of<F, Dim>(particle), point);
  }

  // The energy rises only once the mover has passed the point that is nearest to its anchor.
  template <class Step, class F>
  static CHAINSWARM_FN void shorten(const Step& step, Flight<F>& flight) {
    const Params& params = step.params;
    if (!has_energy(params)) return;
    const F beyond =
        dot(offset_of<F>(step.chain.active, step.pose[0], params), step.paths()[0].direction);
    const F rising = max(beyond, F(0.0F));
    const F budget =
        unit_exponential<F>(step.stream.draw(Purpose::kTether)[0]) / params.tethers.stiffness;
    const F length = max(safe_sqrt(fma(rising, rising, budget)) - beyond, F(0.0F));
    const Word<F> ticks = round_to_word(
        min(Step::Flow::time_for(length, step.lifting, params) * kTicksPerTime, F(0x1p30F)));
    const Mask<F> pulls = step.moving && ticks < flight.ticks;
    flight.ticks = min(ticks, flight.ticks);
    flight.label = select(pulls, Word<F>(kClockRings), flight.label);
    flight.ringer = select(pulls, Word<F>(kRinger), flight.ringer);
  }

  // It counts as an event, since stiff springs leave no others.
  template <class Step, class F>
  static CHAINSWARM_FN void act(const Step& step, const Flight<F>& flight, const Event<F>& event) {
    if (!has_energy(step.params)) return;
    const Mask<F> pulls = event.label == kClockRings && flight.ringer == kRinger;
    const auto offset = offset_of<F>(step.chain.active, step.pose[0], step.params);
    const auto normal = (1.0F / safe_sqrt(dot(offset, offset))) * offset;
    step.lifting = select_lifting(pulls, Step::Flow::rebounded(step.lifting, normal), step.lifting);
    step.chain.events.add(one_if(pulls));
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& /*world*/, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    if (!has_energy(params)) return;
    const auto at = [&](const PoseOf<Shape, F>& pose) {
      const auto offset = offset_of<F>(proposal.site, pose[0], params);
      return energy_units(params.tethers.stiffness * dot(offset, offset));
    };
    proposal.rise_units = proposal.rise_units + at(proposal.after) - at(proposal.before);
  }

 private:
  static constexpr std::uint32_t kRinger = 255;  // beyond those of a clock's parts
};

}  // namespace chainswarm
