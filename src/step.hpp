// One step of a replica, for any shape, flow and potential: the paper's Algorithm 1.
//
// An engine supplies a World, which holds the positions:
//   position(site), move(mask, site, point)
//   for_each_near<K>(mask, window, site, visit)   calls visit(valid, other, point) for at least the
//                                                 window's sites, except the K of site's particle
//   earliest(hit), total_energy(sum), anyone(mask), barrier()
// The last four combine the threads that share a replica on the GPU. They are reached by all
// threads of a warp together, so they never stand under a condition that differs between replicas.
#pragma once

#include "src/chain.hpp"
#include "src/metropolis.hpp"
#include "src/shapes.hpp"
#include "src/window.hpp"

namespace chainswarm {

inline constexpr std::uint32_t kNoPair = ~0U;

template <class F>
struct Hit {
  F progress;
  Word<F> pair;  // site hit * sites per particle + which site of the mover; ties go to the lowest

  CHAINSWARM_FN void offer(Mask<F> valid, F other_progress, Word<F> other_pair) {
    const Mask<F> earlier =
        valid && (other_progress < progress || (other_progress == progress && other_pair < pair));
    progress = select(earlier, other_progress, progress);
    pair = select(earlier, other_pair, pair);
  }
};

template <class F>
CHAINSWARM_FN Counter<F> chain_length(const Stream<F>& stream, const Params& params) {
  if (!params.exponential_refresh) return Counter<F>::of(params.refresh_ticks);
  const F ticks =
      params.mean_refresh_ticks * unit_exponential<F>(stream.draw(Purpose::kChainLength)[0]);
  const Word<F> laps = round_to_word(fma(ticks, F(0x1p-30F), F(-0.5F)));
  Counter<F> length{laps << 30U, laps >> 2U};
  length.add(round_to_word(max(fma(signed_to_float(laps), F(-0x1p30F), ticks), F(1.0F))));
  return length;
}

template <class Model, class F, class World>
class Walker {
  using Shape = typename Model::Shape;
  using Flow = typename Model::Flow;
  using Potential = typename Model::Potential;
  static constexpr int kDim = Shape::kDim;
  static constexpr int kSites = Shape::kSites;
  static_assert(kSites <= 2, "a pair's number keeps one bit for the mover's site");

 public:
  CHAINSWARM_FN Walker(Chain<F>& chain, World& world, Word<F> replica, const Params& params)
      : chain_(chain),
        world_(world),
        params_(params),
        replica_(replica),
        body_(load_body<Shape, F>(world, chain.active)) {}

  // Takes one step in the replicas that are `running`, and leaves the others untouched.
  CHAINSWARM_FN void step(Mask<F> running) {
    const Stream<F> stream{params_.key, replica_, chain_.steps};
    if constexpr (!Flow::kFlows) {
      propose<Shape, Potential>(chain_, world_, running, stream.draw(Purpose::kProposal), stream,
                                params_);
      chain_.until_leg_end.subtract(one_if(running));
    } else {
      const Mask<F> due = running && chain_.until_refresh.is_zero();
      if (any(due)) refresh(due, stream);
      if constexpr (Flow::kProposes) {
        const Mask<F> proposing = running && chain_.modifier > 0.0F;
        if (world_.anyone(proposing)) interlude(proposing, stream);
        flow(running && !proposing, stream);
      } else {
        flow(running, stream);
      }
    }
    chain_.steps.add(one_if(running));
  }

 private:
  CHAINSWARM_FN void refresh(Mask<F> due, const Stream<F>& stream) {
    const RandomWords<F> words = stream.draw(Purpose::kRefresh);
    chain_.active = select(due, uniform_index<F>(words[0], params_.sites), chain_.active);
    chain_.set_lifting_where(due, Flow::template refreshed<kDim, F>(words, stream, params_));
    const Mask<F> stalled = due && chain_.stalled_steps == kStalledSteps;
    chain_.modifier = select(stalled, Flow::modifier_after_stall(chain_.modifier), chain_.modifier);
    chain_.stalled_steps = select(stalled, Word<F>(0U), chain_.stalled_steps);
    chain_.until_refresh.set_where(due, chain_length(stream, params_));
    body_ = load_body<Shape, F>(world_, chain_.active);
  }

  CHAINSWARM_FN void interlude(Mask<F> proposing, const Stream<F>& stream) {
    const RandomWords<F> words = stream.draw(Purpose::kProposal);
    propose<Shape, Potential>(chain_, world_, proposing, words, stream, params_);
    // A turn leaves words[2] unused.
    chain_.modifier =
        select(proposing, Flow::template another_proposal<F>(words[2], params_), chain_.modifier);
    body_ = load_body<Shape, F>(world_, chain_.active);
  }

  // Moves the active particle to its next event, or as far as the horizon and the clocks allow.
  CHAINSWARM_FN void flow(Mask<F> moving, const Stream<F>& stream) {
    const Vec<F, kDim> arm = Shape::template arm<F>(body_, params_.box);
    const auto paths = Flow::template paths<Shape, F>(chain_.template lifting<kDim>(), arm);
    const Word<F> allowed = chain_.until_leg_end.at_most(
        chain_.until_refresh.at_most(Flow::longest_step(chain_.modifier, params_)));
    const Word<F> longest = select(moving, allowed, Word<F>(0U));
    const F length =
        Flow::length_in(signed_to_float(longest) * (1 / kTicksPerTime), chain_.modifier);

    const Hit<F> hit = search(moving, paths, length, stream);
    const Mask<F> event = hit.pair != kNoPair;

    std::array<Vec<F, kDim>, kSites> shifts;
    for_index<kSites>([&](int k) { shifts[k] = paths[k].shift(hit.progress); });
    Shape::keep_rigid(shifts, arm, hit.progress);
    for_index<kSites>([&](int k) { body_[k] = params_.box.shifted(body_[k], shifts[k]); });
    store_body<Shape, F>(world_, moving, chain_.active, body_);

    const F time = Flow::time_for(paths[0].length(hit.progress), chain_.modifier, params_);
    spend(moving, select(event, min(round_to_word(time * kTicksPerTime), longest), longest));
    if constexpr (Flow::kTurns) {
      if (params_.refresh_ticks == kForever) watch_orbit(moving, event, paths[0].turn(length));
    }

    // From here on, the body's first site is the one that made the event.
    auto path = paths[0];
    if constexpr (kSites == 2) {
      const Mask<F> by_partner = event && coin<F>(hit.pair);
      path.direction = select(by_partner, paths[1].direction, path.direction);
      body_ = {select(by_partner, body_[1], body_[0]), select(by_partner, body_[0], body_[1])};
      chain_.active = Shape::sibling(chain_.active, one_if(by_partner));
    }
    const Word<F> target = select(event, hit.pair >> (kSites - 1U), chain_.active);
    hand_over(moving, event, target, {path.direction_after(hit.progress), chain_.modifier}, stream);
  }

  template <class Paths>
  CHAINSWARM_FN Hit<F> search(Mask<F> moving, const Paths& paths, F length,
                              const Stream<F>& stream) {
    const typename Potential::template Events<F> events(stream, params_);
    Hit<F> hit{paths[0].progress(length), Word<F>(kNoPair)};
    for_index<kSites>([&](int k) {
      const Window<F, kDim> window = window_ahead<F, kDim>(
          body_[k], paths[k].direction, length, paths[k].turn(length), params_.range, params_.box);
      world_.template for_each_near<kSites>(
          moving, window, chain_.active,
          [&](Mask<F> valid, Word<F> site, const Point<F, kDim>& position) {
            const Word<F> pair = (site << (kSites - 1U)) + static_cast<std::uint32_t>(k);
            const Vec<F, kDim> target = params_.box.separation<F, kDim>(body_[k], position);
            hit.offer(valid, events.progress(paths[k], target, pair), pair);
          });
    });
    return world_.earliest(hit);
  }

  CHAINSWARM_FN void spend(Mask<F> moving, Word<F> ticks) {
    chain_.until_refresh.subtract(ticks);
    chain_.until_leg_end.subtract(ticks);
    const Word<F> steps = chain_.stalled_steps + one_if(moving);
    chain_.stalled_steps = steps - min(steps, ticks >> kStallTicksLog2);
    const Mask<F> stalled = moving && chain_.stalled_steps == kStalledSteps;
    if (any(stalled)) {
      chain_.stalls = chain_.stalls + one_if(stalled);
      chain_.until_refresh.set_where(stalled, Counter<F>::of(0));
      chain_.until_leg_end.subtract(chain_.until_leg_end.at_most(
          select(stalled, Word<F>(kHorizonsPerStall * params_.horizon_ticks), Word<F>(0U))));
    }
  }

  CHAINSWARM_FN void watch_orbit(Mask<F> moving, Mask<F> event, F turn) {
    const F turned = select(event, F(Potential::kSoft ? -kNever : 0.0F), chain_.turned + turn);
    const Mask<F> free = moving && turned > kFullTurn;
    chain_.turned = select(moving, select(free, F(0.0F), turned), chain_.turned);
    chain_.free_orbits = chain_.free_orbits + one_if(free);
    chain_.until_refresh.set_where(free, Counter<F>::of(0));
  }

  CHAINSWARM_FN void hand_over(Mask<F> moving, Mask<F> event, Word<F> target,
                               const Lifting<F, kDim>& incoming, const Stream<F>& stream) {
    const Body<Shape, F> struck = load_body<Shape, F>(world_, target);
    const Vec<F, kDim> separation = params_.box.separation<F, kDim>(body_[0], struck[0]);
    const F distance = Potential::distance_at_event(separation);
    const Vec<F, kDim> normal = (1.0F / distance) * separation;

    F centres_along_normal = distance;
    if constexpr (kSites > 1) {
      const Vec<F, kDim> arms =
          Shape::template arm<F>(body_, params_.box) - Shape::template arm<F>(struck, params_.box);
      centres_along_normal = distance + dot(arms, normal);
    }
    const F virial = Flow::virial(centres_along_normal, normal, incoming.direction);
    chain_.virial.add_signed(round_to_word(select(event, virial * kVirialUnits, F(0.0F))));
    chain_.events.add(one_if(event));

    const auto next = Flow::lift(incoming, normal, stream, params_);
    chain_.set_lifting_where(
        moving,
        Lifting<F, kDim>{renormalised(select(event, next.lifting.direction, incoming.direction)),
                         select(event, next.lifting.modifier, incoming.modifier)});
    const Mask<F> passes = event && next.passes;
    chain_.active = select(passes, target, chain_.active);
    for_index<kSites>([&](int k) { body_[k] = select(passes, struck[k], body_[k]); });
  }

  Chain<F>& chain_;
  World& world_;
  const Params& params_;
  Word<F> replica_;
  Body<Shape, F> body_;  // of the active particle
};

// Runs the chain's remaining legs, for at most `most_steps` steps, and calls
// `at_leg_end(arrived)` whenever some replica completes one. Replicas never wait for each other.
template <class Model, class F, class World, class AtLegEnd>
CHAINSWARM_FN void walk(Chain<F>& chain, World& world, Word<F> replica, const Params& params,
                        const Legs& legs, std::uint32_t most_steps, AtLegEnd at_leg_end) {
  Walker<Model, F, World> walker(chain, world, replica, params);
  for (std::uint32_t steps = most_steps; steps > 0; --steps) {
    const Mask<F> running = chain.legs_left != 0U;
    if (!world.anyone(running)) break;
    walker.step(running);
    const Mask<F> arrived = running && chain.until_leg_end.is_zero();
    if (any(arrived)) {
      at_leg_end(arrived);
      end_leg(chain, arrived, legs);
    }
  }
}

}  // namespace chainswarm
