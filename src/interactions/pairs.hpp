// The interaction between sites of different particles: hard cores, a repulsion and an attraction,
// or any of these (docs/method.md, "Pair potentials").
#pragma once

#include "src/interactions/energy.hpp"
#include "src/interactions/interaction.hpp"
#include "src/interactions/soft_events.hpp"

namespace chainswarm {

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
      using Shape = typename Step::Shape;
      for_each_site<Shape>(params, [&](int k) {
        if constexpr (kMayBeSoft) {
          earliest = with_cores_apart<Shape>(step.world, mover_site(step, k), paths[k], length,
                                             earliest, params);
        } else {
          earliest = with_cores<Shape>(step.world, mover_site(step, k), paths[k], length, earliest,
                                       params);
        }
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

  template <class Shape, class W>
  static CHAINSWARM_FN W target_of(W label) {
    return (kMayBeSoft ? label & (kByAttraction - 1) : label) >> Shape::kSiteBits;
  }

  // Two sites act along the line between their centres.
  template <class Step, class F, int Dim = Step::Shape::kDim>
  static CHAINSWARM_FN Contact<F, Dim> contact(const Step& step, const Event<F>& event,
                                               Word<F> target,
                                               const PoseOf<typename Step::Shape, F>& struck) {
    using Shape = typename Step::Shape;
    const Params& params = step.params;
    const Lead<F, Dim> ours =
        Shape::template lead<F>(step.world, step.pose, step.chain.active, params);
    const Lead<F, Dim> theirs = Shape::template lead<F>(step.world, struck, target, params);
    const Vec<F, Dim> separation =
        box_of(step.world, params).template separation<F, Dim>(ours.point, theirs.point);
    const F distance = signed_distance(separation, event.label);
    Contact<F, Dim> found{(1.0F / distance) * separation, ours.arm, theirs.arm, distance};
    if constexpr (Shape::kHasAngle)
      found.centres_along_normal = distance + dot(ours.arm - theirs.arm, found.normal);
    return found;
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& world, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    // The energy at the new pose, less that at the old one. A loop needs only one copy of the
    // search.
    CHAINSWARM_NO_UNROLL
    for (int term = 0; term < (has_energy(params) ? 2 : 1); ++term) {
      const bool is_new = term == 0;
      const Sum<F> sum = energy_of<Shape, F>(world, proposal.allowed, proposal.site,
                                             Shape::template either<F>(
                                                 Mask<F>(is_new), proposal.after, proposal.before),
                                             is_new && has_core(params), params)
                             .totalled(world);
      if (is_new) proposal.allowed = proposal.allowed && sum.is_allowed();
      if (has_energy(params))
        proposal.rise_units =
            proposal.rise_units + (is_new ? sum.signed_units() : 0U - sum.signed_units());
    }
  }

  // The energy that a particle's pairs would have at `pose`, as far as this thread has searched. A
  // contact that is rounded must not count as infinite, so cores are only for poses that are new.
  template <class Shape, class F, class World>
  static CHAINSWARM_FN Sum<F> energy_of(World& world, Mask<F> wanted, Word<F> leading,
                                        const PoseOf<Shape, F>& pose, bool counts_cores,
                                        const Params& params, Word<F> left_out = Word<F>(~0U)) {
    const float core = counts_cores ? Radii::core(params) : 0;
    Sum<F> sum;
    for_each_site<Shape>(params, [&](int k) {
      const auto seeker = seeker_of<Shape, F>(world, wanted, leading, pose, k, params);
      if constexpr (kMayBeSoft) {
        sum = with_energy_apart<Shape>(world, seeker, core, left_out, sum, params);
      } else {
        sum = with_overlaps<Shape>(world, seeker, core, left_out, sum, params);
      }
    });
    return sum;
  }

  // The soft energy of those of a particle's pairs whose other site lies farther along x. Each pair
  // is then counted once, and only half a ball is searched.
  template <class Shape, class F, class World>
  static CHAINSWARM_FN Sum<F> energy_ahead(World& world, Word<F> leading,
                                           const PoseOf<Shape, F>& pose, const Params& params) {
    const PairParams& pairs = params.pairs;
    const auto backwards = make_vec<F, Shape::kDim>([](int k) { return F(k == 0 ? -1.0F : 0.0F); });
    Sum<F> sum;
    for_each_site<Shape>(params, [&](int k) {
      search_from_site<Shape, Radii, F>(
          world, seeker_of<Shape, F>(world, Mask<F>(true), leading, pose, k, params),
          max(pairs.repulsion.range, pairs.attraction.range), params,
          [&](const auto& point, Range<F> range) {
            return HalfWindow<F, Shape::kDim>{window_around<F>(point, range), backwards,
                                              F(kWindowMargin)};
          },
          [&](const auto& other) {
            const F along = other.separation[0];
            const F energy = energy_at(dot(other.separation, other.separation), other.match, pairs);
            sum.add(other.valid && (along > 0.0F || (along == 0.0F && leading < other.site)),
                    energy_units(energy));
          });
    });
    return sum;
  }

  // Whether the hard cores of a pose's site and its neighbour overlap, and where along an axis they
  // would.
  template <class Shape, class World, class F, int Dim>
  static CHAINSWARM_FN Mask<F> overlaps(World& /*world*/, const PoseOf<Shape, F>& /*pose*/,
                                        const Neighbour<F, Dim>& other, const Params& params) {
    return other.valid && is_within(other, params.pairs.core);
  }
  template <class Shape, class World, class F, int Dim>
  static CHAINSWARM_FN Chord<F> chord(World& /*world*/, const PoseOf<Shape, F>& /*pose*/,
                                      const Neighbour<F, Dim>& other, const Vec<F, Dim>& axis,
                                      const Params& params) {
    return chord_of_balls(other.separation, axis,
                          params.pairs.core / kDiameter * other.match.diameter);
  }

  // Calls visit(valid, arm, separation, contact) for the pairs that a start may have to push apart.
  template <class Shape, class F, class World, class Visit>
  static CHAINSWARM_FN void for_each_spring(World& world, Mask<F> wanted, Word<F> leading,
                                            const PoseOf<Shape, F>& pose, const Params& params,
                                            Visit visit) {
    const RelaxParams& own = params.relax;
    const auto axis = Shape::template axis<F>(pose, box_of(world, params));
    for_each_neighbour<Shape, Radii, F>(
        world, wanted, leading, pose, own.roomy * own.least_share * kDiameter, params,
        [&](int k, const Neighbour<F, Shape::kDim>& other) {
          visit(other.valid, Shape::arm(axis, k, params), other.separation,
                own.least_share * other.match.diameter);
        });
  }

  // The soft energy of a pair, whose distance has this square.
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

 private:
  // The separation at an event, along the direction in which the mover's energy rises.
  template <class F, int Dim>
  static CHAINSWARM_FN F signed_distance(const Vec<F, Dim>& separation, Word<F> label) {
    if constexpr (kFeatures == 0) return F(kDiameter);
    const F distance = safe_sqrt(dot(separation, separation));
    return kMayBeSoft ? select((label & kByAttraction) != 0U, -distance, distance) : distance;
  }

  // A soft search is so long that a copy for each site would gain nothing.
  template <class Shape, class Visit>
  static CHAINSWARM_FN void for_each_site(const Params& params, Visit visit) {
    if constexpr (kMayBeSoft) {
      CHAINSWARM_NO_UNROLL
      for (std::uint32_t k = 0; k < Shape::sites(params); ++k) visit(static_cast<int>(k));
    } else {
      Shape::for_each_site(params, visit);
    }
  }

  template <class Step>
  static CHAINSWARM_FN auto mover_site(const Step& step, int k) {
    return seeker_of<typename Step::Shape, typename Step::F>(
        step.world, step.moving, step.chain.active, step.pose, k, step.params);
  }

  // Calls visit(neighbour, label) for the sites that the seeker may have an event with.
  template <class Shape, class While, class World, class Path, class F, class Visit>
  static CHAINSWARM_FN void search(World& world, const Seeker<F, Shape::kDim>& seeker,
                                   const Path& path, F length, float unit_range,
                                   const Params& params, Visit visit) {
    search_from_site<Shape, Radii, F>(
        world, seeker, unit_range, params,
        [&](const auto& start, Range<F> range) {
          return window_of<F>(start, While::reach(path, length, range.least()), range,
                              box_of(world, params));
        },
        [&](const auto& other) {
          visit(other, (other.site << Shape::kSiteBits) +
                           (static_cast<std::uint32_t>(seeker.k) + While::kMark));
        });
  }

  // These return the earliest of `earliest` and of one site's events.
  template <class Shape, class World, class Path, class F>
  static CHAINSWARM_FN Event<F> with_cores(World& world, const Seeker<F, Shape::kDim>& seeker,
                                           const Path& path, F length, Event<F> earliest,
                                           const Params& params) {
    const float core = Radii::core(params);
    search<Shape, WhileApproaching>(
        world, seeker, path, length, core, params, [&](const auto& other, Word<F> label) {
          const F contact = core / kDiameter * other.match.diameter;
          earliest.offer(other.valid, path.collision(other.separation, contact * contact), label);
        });
    return earliest;
  }

  // The models for hard sites alone are so quick that they would feel the call.
  template <class Shape, class World, class Path, class F>
  static CHAINSWARM_SEARCH_FN Event<F> with_cores_apart(World& world,
                                                        const Seeker<F, Shape::kDim>& seeker,
                                                        Path path, F length, Event<F> earliest,
                                                        const Params& params) {
    return with_cores<Shape>(world, seeker, path, length, earliest, params);
  }

  template <class Shape, class Curve, class While, class World, class Path, class F>
  static CHAINSWARM_SEARCH_FN Event<F> with_curve(World& world,
                                                  const Seeker<F, Shape::kDim>& seeker, Path path,
                                                  F length, F progress, const CurveParams& own,
                                                  const RandomWords<F>& draw, Event<F> earliest,
                                                  const Params& params) {
    SoftEvents<Curve, While, Path, F, Shape::kDim> events(path, progress, own, draw, earliest);
    search<Shape, While>(world, seeker, path, min(length, progress), own.range, params,
                         [&](const auto& other, Word<F> label) { events.add(other, label); });
    events.finish();
    return earliest;
  }

  template <class Curve, class While, class Step, class Paths, class F>
  static CHAINSWARM_FN void offer_soft(const Step& step, const Paths& paths, F length,
                                       const CurveParams& own, const RandomWords<F>& draw,
                                       Event<F>& earliest) {
    if (own.id == CurveId::kNone) return;
    // What has been found so far spares the pairs that would come later. It must be the same on
    // every engine, so it is not updated while they are searched. No length exceeds its progress.
    const F progress = step.world.earliest(earliest).progress;
    for_each_site<typename Step::Shape>(step.params, [&](int k) {
      earliest = with_curve<typename Step::Shape, Curve, While>(step.world, mover_site(step, k),
                                                                paths[k], length, progress, own,
                                                                draw, earliest, step.params);
    });
  }

  template <class F, int Dim>
  static CHAINSWARM_FN Mask<F> is_within(const Neighbour<F, Dim>& other, float core) {
    const F contact = core / kDiameter * other.match.diameter;
    return dot(other.separation, other.separation) < contact * contact;
  }

  // These return `sum` with one site's pairs added.
  template <class Shape, class World, class F>
  static CHAINSWARM_FN Sum<F> with_overlaps(World& world, const Seeker<F, Shape::kDim>& seeker,
                                            float core, Word<F> left_out, Sum<F> sum,
                                            const Params& params) {
    Mask<F> is_forbidden(false);
    search_around<Shape, Radii>(world, seeker, core, params, [&](const auto& other) {
      is_forbidden =
          is_forbidden || (other.valid && other.site != left_out && is_within(other, core));
    });
    sum.positive_units = select(is_forbidden, Word<F>(kForbiddenUnits), sum.positive_units);
    return sum;
  }

  template <class Shape, class World, class F>
  static CHAINSWARM_SEARCH_FN Sum<F> with_energy_apart(World& world,
                                                       const Seeker<F, Shape::kDim>& seeker,
                                                       float core, Word<F> left_out, Sum<F> sum,
                                                       const Params& params) {
    if (!has_energy(params))
      return with_overlaps<Shape>(world, seeker, core, left_out, sum, params);
    const PairParams& pairs = params.pairs;
    const float range = max(core, max(pairs.repulsion.range, pairs.attraction.range));
    search_around<Shape, Radii>(world, seeker, range, params, [&](const auto& other) {
      const F energy = energy_at(dot(other.separation, other.separation), other.match, pairs);
      sum.add(other.valid && other.site != left_out,
              select(is_within(other, core), Word<F>(kForbiddenUnits), energy_units(energy)));
    });
    return sum;
  }
};

}  // namespace chainswarm
