// The event chain, for any shape, flow and interactions: Algorithm 1 of Guyon, Guillin and Michel,
// J. Chem. Phys. (2024).
#pragma once

#include "src/interactions/interaction.hpp"
#include "src/moves/watches.hpp"
#include "src/shapes/tracking.hpp"

namespace chainswarm {

// The time between two refreshments. A drawn one may not fit in a word, so it is split into whole
// laps of 2^30 ticks and the rest.
template <class F>
CHAINSWARM_FN Counter<F> chain_ticks(const Stream<F>& stream, const Params& params) {
  if (!params.chain.exponential_refresh) return Counter<F>::of(params.chain.refresh_ticks);
  const F ticks =
      params.chain.mean_refresh_ticks * unit_exponential<F>(stream.draw(Purpose::kChainLength)[0]);
  const Word<F> laps = round_to_word(fma(ticks, F(0x1p-30F), F(-0.5F)));
  Counter<F> length{laps << 30U, laps >> 2U};
  length.add(round_to_word(max(fma(signed_to_float(laps), F(-0x1p30F), ticks), F(1.0F))));
  return length;
}

template <class Model, class Flow, class F, class World>
class EventChain {
  using Shape = typename Model::Shape;
  using Interactions = typename Model::Interactions;
  using Lifting = LiftingOf<Flow, F, Shape::kDim>;
  using ThisStep = Step<Shape, Flow, F, World>;
  static constexpr int kDim = Shape::kDim;
  static_assert(IsFlow<Flow, Shape, F, World>);
  static_assert(Interactions::template kAreInteractions<ThisStep>);

 public:
  CHAINSWARM_FN EventChain(Chain<F>& chain, World& world, const Params& params)
      : chain_(chain),
        world_(world),
        params_(params),
        pose_(Shape::template load<F>(world, chain.active, params)),
        lifting_(Flow::template lifting_in<Lifting>(chain)) {}

  CHAINSWARM_FN void step(Mask<F> running, const Stream<F>& stream) {
    refresh_if_due(running, stream);
    advance(running, stream);
  }

  CHAINSWARM_FN void save() { Flow::save(lifting_, chain_); }

  // Draws the active site and the lifting variable afresh.
  CHAINSWARM_FN void refresh_if_due(Mask<F> running, const Stream<F>& stream) {
    const Mask<F> due = running && chain_.until_refresh_ticks.is_zero();
    Flow::template release<Shape>(world_, due, chain_.active, stream, params_);
    if (!any(due)) return;
    const RandomWords<F> words = stream.draw(Purpose::kRefresh);
    chain_.active =
        select(due, uniform_index<F>(words[0], free_sites(world_, params_)), chain_.active);
    const Lifting fresh = Flow::template refreshed<kDim>(words, stream, params_);
    const Mask<F> stalled = due && chain_.stalls.excess_steps == kStalledSteps;
    lifting_ =
        select_lifting(due, select_lifting(stalled, Flow::after_stall(fresh), fresh), lifting_);
    chain_.stalls.excess_steps = select(stalled, Word<F>(0U), chain_.stalls.excess_steps);
    chain_.until_refresh_ticks.set_where(due, chain_ticks(stream, params_));
    reload();
  }

  CHAINSWARM_FN void advance(Mask<F> moving, const Stream<F>& stream) {
    CHAINSWARM_EXPECT(chain_.active < params_.sites);
    const ThisStep step{world_, params_, stream, moving, chain_, pose_, lifting_};

    // Each interaction offers its next event, and the earliest wins.
    const Word<F> longest_ticks =
        step_within_box(world_, Flow::template longest_step_ticks<F>(lifting_, params_));
    Flight<F> flight{select(moving, allowed_ticks(longest_ticks), Word<F>(0U)), Word<F>(kNoEvent),
                     Word<F>(0U), F(0.0F)};
    Interactions::for_each([&](auto part) { part.shorten(step, flight); });
    const auto paths = step.paths();
    const F length = length_in(flight.ticks);
    Event<F> event{paths.carried(Word<F>(0U)).progress(length), flight.label};
    Interactions::for_each(
        [&](auto part) { part.offer(step, paths, length_in(longest_ticks), event); });
    event = world_.earliest(event);
    CHAINSWARM_ENSURE(!moving || event.progress >= 0.0F);

    // The mover moves.
    const Lifting arriving = travel(moving, paths, flight, length, event);

    // The event lifts: by the flow's rule if it has a target, and otherwise by its interaction's.
    lift(step, event, arriving);
    Interactions::for_each([&](auto part) { part.act(step, flight, event); });
  }

  // For a move that has something else to do between the steps of a chain.
  CHAINSWARM_FN Lifting& lifting() { return lifting_; }
  CHAINSWARM_FN void reload() { pose_ = Shape::template load<F>(world_, chain_.active, params_); }

 private:
  // A step also ends at a sample, and at a refreshment.
  [[nodiscard]] CHAINSWARM_FN Word<F> allowed_ticks(Word<F> longest_ticks) const {
    return chain_.until_leg_end_ticks.at_most(chain_.until_refresh_ticks.at_most(longest_ticks));
  }

  [[nodiscard]] CHAINSWARM_FN F length_in(Word<F> ticks) const {
    return Flow::length_in(signed_to_float(ticks) * (1 / kTicksPerTime), lifting_);
  }

  // Moves the particle and the clocks, and makes the site that had the event lead. Returns the
  // lifting variable with which it arrives.
  template <class Paths>
  CHAINSWARM_FN Lifting travel(Mask<F> moving, const Paths& paths, const Flight<F>& flight,
                               F length, const Event<F>& event) {
    const auto& box = box_of(world_, params_);
    pose_ = Shape::flowed(pose_, Shape::template axis<F>(pose_, box), paths, event.progress, box);
    track_move<Shape, F>(world_, moving, chain_.active, pose_, params_);
    Shape::template store<F>(world_, moving, chain_.active, pose_, params_);

    const Mask<F> stopped = event.is_on_the_way();
    const Word<F> leader =
        select(stopped, event.label & ((1U << Shape::kSiteBits) - 1), Word<F>(0U));
    if constexpr (Shape::kHasAngle) {
      Shape::template lead_with<F>(pose_, leader);
      chain_.active = select(stopped, Shape::template sibling<F>(chain_.active, leader, params_),
                             chain_.active);
    }
    const auto path = paths.carried(leader);
    const F time = Flow::time_for(path.length(event.progress), lifting_, params_);
    const Word<F> ticks =
        select(stopped, min(round_to_word(time * kTicksPerTime), flight.ticks), flight.ticks);
    chain_.until_refresh_ticks.subtract(ticks);
    chain_.until_leg_end_ticks.subtract(ticks);

    watch_for_stall(chain_, moving, ticks, params_);
    if (Flow::kMayCircleFreely && params_.chain.refresh_ticks == kForever)
      watch_for_orbit(chain_, moving, stopped, path.bend_radians(length),
                      Interactions::Pairs::has_energy(params_));
    return Flow::steered(lifting_, path.direction_after(event.progress));
  }

  CHAINSWARM_FN void lift(const ThisStep& step, const Event<F>& event, const Lifting& arriving) {
    using Pairs = typename Interactions::Pairs;
    const Mask<F> moving = step.moving;
    const Mask<F> meets = event.has_target();
    const Word<F> target =
        select(meets, Pairs::template target_of<Shape>(event.label), chain_.active);
    CHAINSWARM_EXPECT(!meets || (moving && target < params_.sites && target != chain_.active));
    const PoseOf<Shape, F> struck = Shape::template load<F>(world_, target, params_);
    const Contact<F, kDim> contact = Pairs::contact(step, event, target, struck);
    CHAINSWARM_ENSURE(!meets || abs(dot(contact.normal, contact.normal) - 1.0F) < 1e-3F);

    Mask<F> is_held(false);
    bool counts_virial = true;
    Interactions::for_each([&](auto part) {
      if constexpr (decltype(part)::kMayHoldTargets)
        is_held = is_held || (meets && part.holds_still(step, target));
      counts_virial = counts_virial && !part.takes_the_virial(params_);
    });
    const Meeting<F, kDim> meeting{contact, meets && !is_held, chain_.active, target};
    Handover<Lifting, F> next =
        Flow::template lift<Shape>(world_, meeting, arriving, step.stream, params_);
    // A target that is held still cannot take the move. Its virial is as any other's.
    if constexpr (Interactions::kMayHoldTargets) {
      if (any(is_held))
        next.lifting = select_lifting(
            is_held, Flow::reflected(arriving, contact.normal, contact.mover_arm, params_).lifting,
            next.lifting);
    }
    if (counts_virial)
      chain_.virial.add_signed(round_to_word(select(meets, next.virial * kVirialUnits, F(0.0F))));
    Interactions::for_each([&](auto part) { part.witness(step, meets, contact, next.virial); });
    chain_.events.add(one_if(meets));
    lifting_ = select_lifting(
        moving, Flow::normalised(select_lifting(meets, next.lifting, arriving)), lifting_);
    const Mask<F> passes = meeting.happens && next.passes;
    chain_.active = select(passes, target, chain_.active);
    pose_ = Shape::template either<F>(passes, struck, pose_);
  }

  Chain<F>& chain_;
  World& world_;
  const Params& params_;
  PoseOf<Shape, F> pose_;  // of the mover
  Lifting lifting_;
};

// The move that is an event chain under this flow.
template <class Flow>
struct ChainOf {
  static constexpr MoveId kId = Flow::kId;
  static MoveInfo info() { return Flow::info(); }

  template <class Model, class F, class World>
  using Driver = EventChain<Model, Flow, F, World>;

  // Members of the chain that it never changes. A GPU then keeps no register for them.
  template <class Visit>
  static CHAINSWARM_FN void for_each_idle(Visit visit) {
    visit(&ChainRecord::proposals);
    if constexpr (!Flow::kMayCircleFreely) visit(&ChainRecord::orbits);
    if constexpr (!Flow::kHasPlane) visit(&ChainRecord::plane);
    if constexpr (!Flow::kHasSpinWords) visit(&ChainRecord::spin_words);
  }

  static constexpr double virial_factor(int dimensions) { return Flow::virial_factor(dimensions); }
};

}  // namespace chainswarm
