// When a soft pair has its event (docs/method.md, "Pair potentials").
#pragma once

#include "src/curves/curve.hpp"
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

// Offers the events that one path has with its neighbours, within some progress. `Curve` is a Cut
// or a OneOf.
//
// Few neighbours can have one, and to find where costs far more than to rule it out. So a neighbour
// that may is kept waiting until the next one comes, by when other lanes have one too.
template <class Radii, class Curve, class While, class Path, class F, int Dim>
class SoftEvents {
 public:
  CHAINSWARM_FN SoftEvents(const Path& path, F progress, const CurveParams& curve,
                           const RandomWords<F>& draw, Event<F>& earliest)
      : path_(path), progress_(progress), curve_(curve), draw_(draw), earliest_(earliest) {}

  CHAINSWARM_FN void add(const Neighbour<F, Dim>& other, Word<F> label) {
    // The budget is -ln x, which is at least 1 - x.
    const Mask<F> may_spend =
        other.valid && climb_of(other.separation, other.match).gain >
                           1.0F - fine_uniform<F>(word_of_draw<F>(draw_, label));
    if (any(may_spend && waiting_.valid)) finish();
    const auto keep = [&](auto& before, const auto& now) {
      before = select(may_spend, now, before);
    };
    waiting_.valid = waiting_.valid || may_spend;
    keep(waiting_.site, label);
    keep(waiting_.separation, other.separation);
    if constexpr (Radii::kFeatures != 0) {
      keep(waiting_.match.diameter, other.match.diameter);
      keep(waiting_.match.strength, other.match.strength);
    }
  }

  // It must follow the last neighbour.
  CHAINSWARM_FN void finish() {
    if (!any(waiting_.valid)) return;
    const Climb climb = climb_of(waiting_.separation, waiting_.match);
    const F budget = pair_budget<F>(draw_, waiting_.site);
    const F size = 0.5F * waiting_.match.diameter;
    const F square =
        Curve::square_at(climb.height + budget / climb.strength, PairCurve<F>{curve_, size});
    earliest_.offer(waiting_.valid && climb.gain > max(budget, F(0.0F)),
                    While::progress_to(path_, waiting_.separation, square * (size * size)),
                    waiting_.site);
    waiting_.valid = Mask<F>(false);
  }

 private:
  struct Climb {
    F strength;
    F height;  // where the stretch begins
    F gain;    // over the whole of it
  };

  [[nodiscard]] CHAINSWARM_FN Climb climb_of(const Vec<F, Dim>& target,
                                             const Match<F>& match) const {
    const PairCurve<F> curve{curve_, 0.5F * match.diameter};
    const F to_unit = 1.0F / (curve.size * curve.size);
    const F strength = While::kClimb * curve_.strength * match.strength;
    const auto [begins, ends] = While::stretch_of(path_.passage(target, progress_));
    const F height = Curve::height(begins * to_unit, curve);
    return {strength, height, strength * (Curve::height(ends * to_unit, curve) - height)};
  }

  const Path& path_;
  F progress_;
  const CurveParams& curve_;
  const RandomWords<F>& draw_;
  Event<F>& earliest_;
  // Its site is the label of its event.
  Neighbour<F, Dim> waiting_{Mask<F>(false),
                             Word<F>(0U),
                             make_vec<F, Dim>([](int /*axis*/) { return F(1.0F); }),
                             {F(kDiameter), F(1.0F)}};
};

}  // namespace chainswarm
