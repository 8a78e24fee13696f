// What an interaction must say: when it next stops a chain, and what a Metropolis proposal costs.
//
// The energy is a sum over interactions, and each has events of its own: the factorised filter of
// Michel, Kapfer and Krauth (2014). An interaction derives from Interaction, and overrides what it
// has.
#pragma once

#include "src/flows/flow.hpp"
#include "src/geometry/chord.hpp"
#include "src/state/features.hpp"
#include "src/state/tile_world.hpp"

namespace chainswarm {

// One step of a chain, as interactions see it.
template <class ShapeType, class FlowType, class Number, class World>
struct Step {
  using Shape = ShapeType;
  using Flow = FlowType;
  using F = Number;

  World& world;
  const Params& params;
  const Stream<F>& stream;
  Mask<F> moving;
  Chain<F>& chain;  // its active site leads the mover
  PoseOf<Shape, F>& pose;
  LiftingOf<Flow, F, Shape::kDim>& lifting;

  [[nodiscard]] CHAINSWARM_FN auto axis() const {
    return Shape::template axis<F>(pose, box_of(world, params));
  }
  [[nodiscard]] CHAINSWARM_FN auto paths() const {
    return Flow::template paths<Shape, F>(lifting, {pose, axis()}, params);
  }
};

// How long the step lasts unless the mover meets something on the way.
template <class F>
struct Flight {
  Word<F> ticks;
  Word<F> label;   // kNoEvent or kClockRings
  Word<F> ringer;  // for which of its parts the clock rings
  F lot;           // the random number by which that decides what to do
};

// A Metropolis proposal, and what the interactions have said of it so far.
template <class ShapeType, class F>
struct Proposal {
  using Shape = ShapeType;

  Word<F> site;  // the leading one
  PoseOf<Shape, F> before;
  PoseOf<Shape, F> after;
  Mask<F> allowed;
  Word<F> rise_units;  // signed
};

template <class Part, class Step, class F = typename Step::F>
concept IsInteraction = requires(Step step, Flight<F> flight, Event<F> event, F length,
                                 Proposal<typename Step::Shape, F> proposal) {
  { Part::kFeatures } -> std::convertible_to<Features>;

  // An event that comes at a time known beforehand cuts the flight short. One that depends on the
  // path is offered. None matters beyond `length`, which is the longest that any step can be, and
  // so is known early.
  Part::shorten(step, flight);
  Part::offer(step, step.paths(), length, event);
  // Once the mover has arrived, it deals with those of its own events that have no target. The flow
  // deals with all that have one.
  Part::act(step, flight, event);
  // It may take note of those: where they happen, their contact, and their virial.
  Part::witness(step, step.moving, Contact<F, Step::Shape::kDim>{}, length);

  // It may hold some targets still, which then turn the mover back. And it may keep the chain's
  // virial for a force of its own, in place of the pairs'.
  { Part::kMayHoldTargets } -> std::convertible_to<bool>;
  { Part::holds_still(step, step.chain.active) } -> std::same_as<Mask<F>>;
  { Part::takes_the_virial(step.params) } -> std::same_as<bool>;

  // It may forbid a proposal, or add to its rise in energy, and says whether it ever does add.
  Part::weigh(step.world, proposal, step.params);
  { Part::has_energy(step.params) } -> std::same_as<bool>;
  // It may take a step of Metropolis for a proposal of its own, and then clears the mask.
  Part::template take_turn<typename Step::Shape>(step.world, step.moving, step.chain, step.stream,
                                                 step.params);
};

// The one interaction whose events have targets. Once the mover has arrived, it says which site an
// event's label names, and what the contact is, given the pose of that site's particle. For starts
// and for changes of the box it also has for_each_spring(), overlaps() and chord(), as Pairs shows.
template <class Part, class Step, class F = typename Step::F>
concept HasTargets = requires(Step step, Event<F> event) {
  { Part::template target_of<typename Step::Shape>(event.label) } -> std::same_as<Word<F>>;
  {
    Part::contact(step, event, event.label, step.pose)
  } -> std::same_as<Contact<F, Step::Shape::kDim>>;
};

struct Interaction {
  static constexpr Features kFeatures = 0;
  static constexpr bool kMayHoldTargets = false;

  template <class Step, class F>
  static CHAINSWARM_FN void shorten(const Step& /*step*/, Flight<F>& /*flight*/) {}
  template <class Step, class Paths, class F>
  static CHAINSWARM_FN void offer(const Step& /*step*/, const Paths& /*paths*/, F /*length*/,
                                  Event<F>& /*earliest*/) {}
  template <class Step, class F>
  static CHAINSWARM_FN void act(const Step& /*step*/, const Flight<F>& /*flight*/,
                                const Event<F>& /*event*/) {}
  template <class Step, class F, int Dim>
  static CHAINSWARM_FN void witness(const Step& /*step*/, Mask<F> /*meets*/,
                                    const Contact<F, Dim>& /*contact*/, F /*virial*/) {}
  template <class Step, class F = typename Step::F>
  static CHAINSWARM_FN Mask<F> holds_still(const Step& /*step*/, Word<F> /*target*/) {
    return Mask<F>(false);
  }
  static CHAINSWARM_FN bool takes_the_virial(const Params& /*params*/) { return false; }
  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& /*world*/, Proposal<Shape, F>& /*proposal*/,
                                  const Params& /*params*/) {}
  static CHAINSWARM_FN bool has_energy(const Params& /*params*/) { return false; }
  template <class Shape, class F, class World>
  static CHAINSWARM_FN void take_turn(World& /*world*/, Mask<F>& /*proposing*/, Chain<F>& /*chain*/,
                                      const Stream<F>& /*stream*/, const Params& /*params*/) {}
};

// All the interactions of a model. The pairs come first.
template <class PairsType, class... Others>
struct Interactions {
  using Pairs = PairsType;
  static constexpr Features kFeatures = (Pairs::kFeatures | ... | Others::kFeatures);

  template <class Step>
  static constexpr bool kAreInteractions =
      HasTargets<Pairs, Step> && (IsInteraction<Pairs, Step> && ... && IsInteraction<Others, Step>);
  static constexpr bool kMayHoldTargets = (Others::kMayHoldTargets || ...);

  template <class Visit>
  static CHAINSWARM_FN void for_each(Visit visit) {
    visit(Pairs{});
    (visit(Others{}), ...);
  }
};

}  // namespace chainswarm
