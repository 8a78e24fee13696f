// One step of a replica, for any shape, flow and potential: the paper's Algorithm 1.
//
// An engine supplies a World, which holds the positions:
//   position(row), move(mask, site, point), set_row(mask, row that is no site, point)
//   for_each_near<K>(mask, window, site, visit)   calls visit(valid, other, point) for at least the
//                                                 window's sites, except the K of site's particle
//   earliest(hit), total(sum), total_energy(sum), anyone(mask), barrier()
// The last five combine the threads that share a replica on the GPU. They are reached by all
// threads of a warp together, so they never stand under a condition that differs between replicas.
#pragma once

#include <type_traits>

#include "src/chain.hpp"
#include "src/flows/flow.hpp"
#include "src/metropolis.hpp"
#include "src/shapes.hpp"
#include "src/window.hpp"

namespace chainswarm {

inline constexpr std::uint32_t kNoPair = ~0U;

template <class F>
struct Hit {
  F progress;
  Word<F> pair;  // the site hit, then which site of the mover; ties go to the lowest

  CHAINSWARM_FN void offer(Mask<F> valid, F other_progress, Word<F> other_pair) {
    const Mask<F> earlier = valid && [&] {
      if constexpr (std::is_same_v<F, float>) {
        return Hit{other_progress, other_pair}.order() < order();
      } else {
        return other_progress < progress || (other_progress == progress && other_pair < pair);
      }
    }();
    progress = select(earlier, other_progress, progress);
    pair = select(earlier, other_pair, pair);
  }

  // For one replica, a single comparison: progress is never negative, so its bits are in order.
  [[nodiscard]] CHAINSWARM_FN std::uint64_t order() const {
    return std::uint64_t{bits_of(progress)} << 32U | pair;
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
  static constexpr bool kMaySwap = Potential::kGeneral && !Shape::kHasAngle;
  static constexpr unsigned kSiteBits = Shape::kSiteBits;
  using Pose = typename Shape::template Pose<F>;

 public:
  CHAINSWARM_FN Walker(Chain<F>& chain, World& world, Word<F> replica, const Params& params)
      : chain_(chain),
        world_(world),
        params_(params),
        replica_(replica),
        pose_(Shape::template load<F>(world, chain.active, params)) {}

  // Takes one step in the replicas that are `running`, and leaves the others untouched.
  CHAINSWARM_FN void step(Mask<F> running) {
    const Stream<F> stream{params_.key, replica_, chain_.steps};
    if constexpr (Flow::kId == FlowId::kPacking) {
      Flow::template relax<Shape>(chain_, world_, running, stream, params_);
    } else if constexpr (!Flow::kFlows) {
      Mask<F> proposing = running;
      if constexpr (kMaySwap) {
        if (params_.swap_rate > 0) {
          proposing =
              running && uniform<F>(stream.draw(Purpose::kInterruption)[0]) > params_.swap_rate;
          propose_swap<kDim>(chain_, world_, running && !proposing, stream, params_);
        }
      }
      propose<Shape, Potential>(chain_, world_, proposing, stream.draw(Purpose::kProposal), stream,
                                params_);
      chain_.until_leg_end.subtract(one_if(proposing));
    } else {
      const Mask<F> due = running && chain_.until_refresh.is_zero();
      Flow::template release<kDim>(world_, due, chain_.active, stream, params_);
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
  CHAINSWARM_FN void reload() { pose_ = Shape::template load<F>(world_, chain_.active, params_); }

  CHAINSWARM_FN void refresh(Mask<F> due, const Stream<F>& stream) {
    const RandomWords<F> words = stream.draw(Purpose::kRefresh);
    chain_.active = select(due, uniform_index<F>(words[0], params_.sites), chain_.active);
    chain_.set_lifting_where(due, Flow::template refreshed<kDim, F>(words, stream, params_));
    const Mask<F> stalled = due && chain_.stalled_steps == kStalledSteps;
    chain_.modifier = select(stalled, Flow::modifier_after_stall(chain_.modifier), chain_.modifier);
    chain_.stalled_steps = select(stalled, Word<F>(0U), chain_.stalled_steps);
    chain_.until_refresh.set_where(due, chain_length(stream, params_));
    reload();
  }

  CHAINSWARM_FN void interlude(Mask<F> proposing, const Stream<F>& stream) {
    const RandomWords<F> words = stream.draw(Purpose::kProposal);
    propose<Shape, Potential>(chain_, world_, proposing, words, stream, params_);
    // A turn leaves words[2] unused.
    chain_.modifier =
        select(proposing, Flow::template another_proposal<F>(words[2], params_), chain_.modifier);
    reload();
  }

  // Swaps and the field's candidates come at random times, which know nothing of the events.
  CHAINSWARM_FN void flow(Mask<F> moving, const Stream<F>& stream) {
    Word<F> allowed = chain_.until_leg_end.at_most(
        chain_.until_refresh.at_most(Flow::longest_step(chain_.modifier, params_)));
    if constexpr (Potential::kGeneral) {
      const bool interrupts = params_.swap_rate > 0 || params_.field.amplitude != 0;
      Mask<F> interrupted(false);
      F lot(0.0F);
      if (interrupts) {
        const RandomWords<F> words = stream.draw(Purpose::kInterruption);
        const F rate = Flow::length_in(F(params_.field.bound), chain_.modifier) + params_.swap_rate;
        const Word<F> wait =
            round_to_word(min(unit_exponential<F>(words[0]) * kTicksPerTime / rate, F(0x1p30F)));
        interrupted = moving && wait < allowed;
        allowed = min(wait, allowed);
        lot = uniform<F>(words[1]) * rate - params_.swap_rate;
      }
      const Mask<F> event = move(moving, allowed, stream);
      if (interrupts) interrupt(interrupted && !event, lot, stream);
    } else {
      move(moving, allowed, stream);
    }
  }

  // A negative lot asks for a swap. Otherwise the field has an event if the energy rises faster.
  CHAINSWARM_FN void interrupt(Mask<F> due, F lot, const Stream<F>& stream) {
    if (params_.field.amplitude != 0) {
      const auto lifting = chain_.template lifting<kDim>();
      const auto paths =
          Flow::template paths<Shape, F>(lifting, Shape::template axis<F>(pose_, params_), params_);
      F climb(0.0F);
      Shape::for_each_site(params_, [&](int k) {
        climb =
            fma(field_phase<F, kDim>(Shape::template site<F>(pose_, k, params_), params_.field)[1],
                paths[k].direction[1], climb);
      });
      climb = Flow::length_in(-params_.field.steepest * climb, chain_.modifier);
      chain_.set_lifting_where(due && lot >= 0.0F && lot < climb, Flow::repelled(lifting));
    }
    if constexpr (kMaySwap) {
      if (!world_.anyone(due && lot < 0.0F)) return;
      propose_swap<kDim>(chain_, world_, due && lot < 0.0F, stream, params_);
      reload();
    }
  }

  // Moves the active particle to its next event, or for the ticks allowed. Returns whether it had
  // one.
  CHAINSWARM_FN Mask<F> move(Mask<F> moving, Word<F> allowed, const Stream<F>& stream) {
    const Vec<F, kDim> axis = Shape::template axis<F>(pose_, params_);
    const auto paths =
        Flow::template paths<Shape, F>(chain_.template lifting<kDim>(), axis, params_);
    const Word<F> longest = select(moving, allowed, Word<F>(0U));
    const F length =
        Flow::length_in(signed_to_float(longest) * (1 / kTicksPerTime), chain_.modifier);

    const Hit<F> hit = search(moving, paths, length, stream);
    const Mask<F> event = hit.pair != kNoPair;
    pose_ = Shape::flowed(pose_, axis, paths, hit.progress, params_);
    Shape::template store<F>(world_, moving, chain_.active, pose_, params_);

    // From here on, the site that made the event leads.
    const Word<F> leader = select(event, hit.pair & ((1U << kSiteBits) - 1), Word<F>(0U));
    if constexpr (Shape::kHasAngle) {
      Shape::template lead_with<F>(pose_, leader);
      chain_.active =
          select(event, Shape::template sibling<F>(chain_.active, leader, params_), chain_.active);
    }
    const auto path = paths.carried(leader);
    const F time = Flow::time_for(path.length(hit.progress), chain_.modifier, params_);
    spend(moving, select(event, min(round_to_word(time * kTicksPerTime), longest), longest));
    if constexpr (Flow::kTurns) {
      if (params_.refresh_ticks == kForever) watch_orbit(moving, event, path.turn(length));
    }
    const Word<F> target = select(event, hit.pair >> kSiteBits, chain_.active);
    hand_over(moving, event, target, {path.direction_after(hit.progress), chain_.modifier}, stream);
    return event;
  }

  template <class Paths>
  CHAINSWARM_FN Hit<F> search(Mask<F> moving, const Paths& paths, F length,
                              const Stream<F>& stream) {
    const typename Potential::template Events<F> events(stream, params_);
    Hit<F> hit{paths.carried(Word<F>(0U)).progress(length), Word<F>(kNoPair)};
    Shape::for_each_site(params_, [&](int k) {
      const auto path = paths[k];
      const Word<F> own =
          Shape::template sibling<F>(chain_.active, static_cast<std::uint32_t>(k), params_);
      const Point<F, kDim> start = Shape::template site<F>(pose_, k, params_);
      const F radius = Potential::template radius<F>(world_, own, params_);
      const F range =
          Potential::kSized ? radius + (params_.range - params_.largest_radius) : F(kDiameter);
      const F speed = path.kUnitSpeed ? F(1.0F) : safe_sqrt(dot(path.direction, path.direction));
      const Window<F, kDim> window =
          window_ahead<F, kDim>(start, (1.0F / speed) * path.direction, speed * length,
                                path.turn(length), range, params_.box);
      world_.template for_each_near<Shape::kOwnSites>(
          moving, window, Shape::kOwnSites > 1 ? chain_.active : own,
          [&](Mask<F> valid, Word<F> site, const Point<F, kDim>& position) {
            const Word<F> pair = (site << kSiteBits) + static_cast<std::uint32_t>(k);
            const Vec<F, kDim> target = params_.box.separation<F, kDim>(start, position);
            const F contact = radius + Potential::template radius<F>(world_, site, params_);
            hit.offer(Shape::template foreign<F>(valid, site, own, params_),
                      events.progress(path, target, contact, pair), pair);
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
    const F turned = select(
        event, F(Potential::kGeneral && params_.potential != PotentialId::kHard ? -kNever : 0.0F),
        chain_.turned + turn);
    const Mask<F> free = moving && turned > kFullTurn;
    chain_.turned = select(moving, select(free, F(0.0F), turned), chain_.turned);
    chain_.free_orbits = chain_.free_orbits + one_if(free);
    chain_.until_refresh.set_where(free, Counter<F>::of(0));
  }

  CHAINSWARM_FN void hand_over(Mask<F> moving, Mask<F> event, Word<F> target,
                               const Lifting<F, kDim>& incoming, const Stream<F>& stream) {
    const Pose struck = Shape::template load<F>(world_, target, params_);
    const Lead<F, kDim> ours = Shape::template lead<F>(world_, pose_, chain_.active, params_);
    const Lead<F, kDim> theirs = Shape::template lead<F>(world_, struck, target, params_);
    const Vec<F, kDim> separation = params_.box.separation<F, kDim>(ours.point, theirs.point);
    const F distance = Potential::distance_at_event(separation);
    const Vec<F, kDim> normal = (1.0F / distance) * separation;

    F virial = distance;
    if constexpr (Shape::kHasAngle) virial = distance + dot(ours.arm - theirs.arm, normal);
    const Handover<F, kDim> next = [&] {
      if constexpr (Flow::kMeets) {
        return Flow::meet(
            world_, Meeting<F, kDim>{event, chain_.active, target, normal, ours.arm, theirs.arm},
            incoming, virial, stream, params_);
      } else {
        virial = Flow::virial(virial, normal, incoming.direction);
        return Flow::lift(incoming, normal, stream, params_);
      }
    }();
    chain_.virial.add_signed(round_to_word(select(event, virial * kVirialUnits, F(0.0F))));
    chain_.events.add(one_if(event));
    chain_.set_lifting_where(moving, Flow::normalised(Lifting<F, kDim>{
                                         select(event, next.lifting.direction, incoming.direction),
                                         select(event, next.lifting.modifier, incoming.modifier)}));
    const Mask<F> passes = event && next.passes;
    chain_.active = select(passes, target, chain_.active);
    pose_ = Shape::template either<F>(passes, struck, pose_);
  }

  Chain<F>& chain_;
  World& world_;
  const Params& params_;
  Word<F> replica_;
  Pose pose_;  // of the active particle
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
