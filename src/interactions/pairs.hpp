// The interaction between sites of different particles: hard cores, a repulsion and an attraction,
// or any of these (docs/method.md, "Pair potentials").
#pragma once

#include "src/curves/curve.hpp"
#include "src/interactions/energy.hpp"
#include "src/interactions/interaction.hpp"
#include "src/interactions/radii.hpp"

namespace chainswarm {

// Each pair has its own exponential budget of energy, and its event comes when it has spent that
// (Peters and de With, 2012). The process has no memory, so budgets are drawn anew at each step.
// They depend on the event's label, and not on the order in which pairs are met.
template <class F>
CHAINSWARM_FN F pair_budget(const RandomWords<F>& draw, Word<F> label) {
  return unit_exponential<F>(word_of_draw<F>(draw, label));
}

// Repulsion spends it on the way in, as the pair climbs the curve.
struct WhileApproaching {
  static constexpr std::uint32_t kMark = 0;
  static constexpr float kClimb = 1;  // in height, for a unit of energy

  template <class F>
  static CHAINSWARM_FN std::array<F, 2> stretch_of(const Passage<F>& passage) {
    return {passage.approach_begins, passage.approach_ends};
  }
  template <class Path, class F>
  static CHAINSWARM_FN auto reach(const Path& path, F length, F least_range) {
    return path.reach(length, least_range);
  }
  template <class Path, class F, int Dim>
  static CHAINSWARM_FN F progress_to(const Path& path, const Vec<F, Dim>& target, F square) {
    return path.contact(target, square);
  }
};

// Attraction spends it on the way out. Its curve is a depth, which then falls.
struct WhileReceding {
  static constexpr std::uint32_t kMark = kByAttraction;
  static constexpr float kClimb = -1;

  template <class F>
  static CHAINSWARM_FN std::array<F, 2> stretch_of(const Passage<F>& passage) {
    return {passage.recession_begins, passage.recession_ends};
  }
  template <class Path, class F>
  static CHAINSWARM_FN auto reach(const Path& path, F length, F least_range) {
    return path.reach_behind(length, least_range);
  }
  template <class Path, class F, int Dim>
  static CHAINSWARM_FN F progress_to(const Path& path, const Vec<F, Dim>& target, F square) {
    return path.exit(target, square);
  }
};

// Offers the event of one pair, if it comes within `progress`. `Curve` is a Cut or a OneOf.
template <class Curve, class While, class Path, class F, int Dim>
CHAINSWARM_FN void offer_soft_event(const Path& path, F progress, const Neighbour<F, Dim>& other,
                                    const CurveParams& own, const RandomWords<F>& draw,
                                    Word<F> label, Event<F>& earliest) {
  const PairCurve<F> curve{own, 0.5F * other.match.diameter};
  const F to_unit = 1.0F / (curve.size * curve.size);
  const F strength = While::kClimb * own.strength * other.match.strength;
  const auto [begins, ends] = While::stretch_of(path.passage(other.separation, progress));
  const F height = Curve::height(begins * to_unit, curve);
  const F gain = strength * (Curve::height(ends * to_unit, curve) - height);

  // Most pairs gain far less than their budget, -ln x, which is at least 1 - x.
  const Mask<F> may_spend =
      other.valid && gain > 1.0F - fine_uniform<F>(word_of_draw<F>(draw, label));
  if (!any(may_spend)) return;
  const F budget = pair_budget<F>(draw, label);
  const F square = Curve::square_at(height + budget / strength, curve) * (curve.size * curve.size);
  earliest.offer(may_spend && gain > budget, While::progress_to(path, other.separation, square),
                 label);
}

template <class RadiiType, class Repulsion = OneOf<>, class Attraction = Repulsion>
struct Pairs : Interaction {
  using Radii = RadiiType;
  static constexpr Features kCurves = Repulsion::kFeatures | Attraction::kFeatures;
  static constexpr Features kFeatures = Radii::kFeatures | kCurves;
  static constexpr bool kMayBeSoft = kCurves != 0;

  template <class F>
  using Sum = EnergySum<F, kMayBeSoft>;

  static CHAINSWARM_FN bool has_energy(const Params& params) {
    return kMayBeSoft && params.pairs.is_soft();
  }
  static CHAINSWARM_FN bool has_core(const Params& params) {
    return !kMayBeSoft || params.pairs.core > 0;
  }

  template <class Step, class Paths, class F>
  static CHAINSWARM_FN void offer(const Step& step, const Paths& paths, F length,
                                  Event<F>& earliest) {
    const Params& params = step.params;
    if (has_core(params)) {
      const float core = Radii::core(params);
      search<WhileApproaching>(
          step, paths, length, core, [&](const auto& path, const auto& other, Word<F> label) {
            const F contact = core / kDiameter * other.match.diameter;
            earliest.offer(other.valid, path.collision(other.separation, contact * contact), label);
          });
    }
    if constexpr (kMayBeSoft) {
      if (!has_energy(params)) return;
      const RandomWords<F> draw = step.stream.draw(Purpose::kPairEnergy);
      offer_soft<Repulsion, WhileApproaching>(step, paths, length, params.pairs.repulsion, draw,
                                              earliest);
      offer_soft<Attraction, WhileReceding>(step, paths, length, params.pairs.attraction, draw,
                                            earliest);
    }
  }

  // The site that an event's label names.
  template <class Shape, class W>
  static CHAINSWARM_FN W target_of(W label) {
    return (kMayBeSoft ? label & (kByAttraction - 1) : label) >> Shape::kSiteBits;
  }

  // The separation at an event, along the direction in which the mover's energy rises.
  template <class F, int Dim>
  static CHAINSWARM_FN F signed_distance(const Vec<F, Dim>& separation, Word<F> label) {
    if constexpr (kFeatures == 0) return F(kDiameter);
    const F distance = safe_sqrt(dot(separation, separation));
    return kMayBeSoft ? select((label & kByAttraction) != 0U, -distance, distance) : distance;
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& world, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    const auto energy_at = [&](const PoseOf<Shape, F>& pose, bool with_cores) {
      return energy_of<Shape, F>(world, proposal.allowed, proposal.site, pose, with_cores, params)
          .totalled(world);
    };
    const Sum<F> after = energy_at(proposal.after, has_core(params));
    proposal.allowed = proposal.allowed && after.is_allowed();
    if (has_energy(params))
      proposal.rise_units = proposal.rise_units + after.signed_units() -
                            energy_at(proposal.before, false).signed_units();
  }

  // That a particle's pairs would have at `pose`, as far as this thread has searched. A contact
  // that is rounded must not count as infinite, so cores are only for poses that are new.
  template <class Shape, class F, class World>
  static CHAINSWARM_FN Sum<F> energy_of(World& world, Mask<F> wanted, Word<F> leading,
                                        const PoseOf<Shape, F>& pose, bool with_cores,
                                        const Params& params, Word<F> left_out = Word<F>(~0U)) {
    const PairParams& pairs = params.pairs;
    const float core = with_cores ? Radii::core(params) : 0;
    const float soft = kMayBeSoft ? max(pairs.repulsion.range, pairs.attraction.range) : 0;
    Sum<F> sum;
    for_each_neighbour<Shape, Radii, F>(
        world, wanted, leading, pose, max(core, soft), params, [&](int /*k*/, const auto& other) {
          const F square = dot(other.separation, other.separation);
          const F contact = core / kDiameter * other.match.diameter;
          Word<F> units(0U);
          if constexpr (kMayBeSoft) units = energy_units(energy_at(square, other.match, pairs));
          sum.add(kMayBeSoft ? other.valid && other.site != left_out : other.valid,
                  select(square < contact * contact, Word<F>(kForbiddenUnits), units));
        });
    return sum;
  }

 private:
  // Calls visit(path, neighbour, label) for the sites that each of the mover's may have an event
  // with.
  template <class While, class Step, class Paths, class F, class Visit>
  static CHAINSWARM_FN void search(const Step& step, const Paths& paths, F length, float unit_range,
                                   Visit visit) {
    using Shape = typename Step::Shape;
    Shape::for_each_site(step.params, [&](int k) {
      const auto path = paths[k];
      search_from_site<Shape, Radii, F>(
          step.world, step.moving, step.chain.active, step.pose, k, unit_range, step.params,
          [&](const auto& start, Range<F> range) {
            return window_of<F>(start, While::reach(path, length, range.least()), range,
                                step.params.box);
          },
          [&](const auto& other) {
            visit(
                path, other,
                (other.site << Shape::kSiteBits) + (static_cast<std::uint32_t>(k) + While::kMark));
          });
    });
  }

  template <class Curve, class While, class Step, class Paths, class F>
  static CHAINSWARM_FN void offer_soft(const Step& step, const Paths& paths, F length,
                                       const CurveParams& own, const RandomWords<F>& draw,
                                       Event<F>& earliest) {
    if (own.id == CurveId::kNone) return;
    // What has been found so far spares the pairs that would come later. It must be the same on
    // every engine, so it is not updated while they are searched. No length exceeds its progress.
    const F progress = step.world.earliest(earliest).progress;
    search<While>(step, paths, min(length, progress), own.range,
                  [&](const auto& path, const auto& other, Word<F> label) {
                    offer_soft_event<Curve, While>(path, progress, other, own, draw, label,
                                                   earliest);
                  });
  }

  template <class F>
  static CHAINSWARM_FN F energy_at(F square, const Match<F>& match, const PairParams& pairs) {
    const F size = 0.5F * match.diameter;
    const F unit_square = square / (size * size);
    F energy(0.0F);
    if (pairs.repulsion.id != CurveId::kNone)
      energy = pairs.repulsion.strength *
               Repulsion::height(unit_square, PairCurve<F>{pairs.repulsion, size});
    if (pairs.attraction.id != CurveId::kNone)
      energy = energy - pairs.attraction.strength *
                            Attraction::height(unit_square, PairCurve<F>{pairs.attraction, size});
    return match.strength * energy;
  }
};

}  // namespace chainswarm
