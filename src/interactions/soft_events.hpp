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
template <class Curve, class While, class Path, class F, int Dim>
class SoftEvents {
 public:
  CHAINSWARM_FN SoftEvents(const Path& path, F progress, const CurveParams& curve,
                           const RandomWords<F>& draw, Event<F>& earliest)
      : path_(path), progress_(progress), curve_(curve), draw_(draw), earliest_(earliest) {}

  CHAINSWARM_FN void add(const Neighbour<F, Dim>& other, Word<F> label) {
    const PairCurve<F> curve{curve_, 0.5F * other.match.diameter};
    const F to_unit = 1.0F / (curve.size * curve.size);
    const F strength = While::kClimb * curve_.strength * other.match.strength;
    const auto [begins, ends] = While::stretch_of(path_.passage(other.separation, progress_));
    const F height = Curve::height(begins * to_unit, curve);
    const F gain = strength * (Curve::height(ends * to_unit, curve) - height);

    // The budget is -ln x, which is at least 1 - x.
    const Mask<F> may_spend =
        other.valid && gain > 1.0F - fine_uniform<F>(word_of_draw<F>(draw_, label));
    if (any(may_spend && waiting_.gain > 0.0F)) finish();
    const auto kept = [&](const auto& now, const auto& before) {
      return select(may_spend, now, before);
    };
    waiting_ = {kept(other.separation, waiting_.target), kept(label, waiting_.label),
                kept(curve.size, waiting_.size),         kept(strength, waiting_.strength),
                kept(height, waiting_.height),           kept(gain, waiting_.gain)};
  }

  // It must follow the last neighbour.
  CHAINSWARM_FN void finish() {
    if (!any(waiting_.gain > 0.0F)) return;
    const F budget = pair_budget<F>(draw_, waiting_.label);
    const F square = Curve::square_at(waiting_.height + budget / waiting_.strength,
                                      PairCurve<F>{curve_, waiting_.size});
    earliest_.offer(
        waiting_.gain > max(budget, F(0.0F)),
        While::progress_to(path_, waiting_.target, square * (waiting_.size * waiting_.size)),
        waiting_.label);
    waiting_.gain = F(0.0F);
  }

 private:
  struct Waiting {
    Vec<F, Dim> target = make_vec<F, Dim>([](int /*axis*/) { return F(1.0F); });
    Word<F> label{0U};
    F size{1.0F};
    F strength{1.0F};
    F height{0.5F};  // where the stretch begins
    F gain{0.0F};    // over the whole of it; 0 if nothing waits
  };

  const Path& path_;
  F progress_;
  const CurveParams& curve_;
  const RandomWords<F>& draw_;
  Event<F>& earliest_;
  Waiting waiting_;
};

}  // namespace chainswarm
