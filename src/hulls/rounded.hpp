// The best plane between two rounded polyhedra, by the search of Gilbert, Johnson and
// Keerthi, IEEE J. Robot. Autom. 4, 193 (1988), for the closest points of their cores.
//
// It keeps a simplex of ways from one core to the other, and adds the way that is shortest along
// the present normal. Of the simplices with that way, it takes the one whose normal leaves the
// widest gap. Their distances would differ too little for single precision.
#pragma once

#include "src/hulls/tilting.hpp"

namespace chainswarm {

template <class F>
class RoundedPlanes {
  using Vector = Vec<F, 3>;

 public:
  CHAINSWARM_FN RoundedPlanes(const Couple<F, 3>& couple, const HullParams& hull)
      : couple_(couple), hull_(hull) {}

  [[nodiscard]] CHAINSWARM_FN TiltingPlane<F> parting(Mask<F> searching) const {
    constexpr int kMostRounds = 20;
    Way newest = shortest_along(couple_.apart);
    Simplex simplex = of_one(newest);
    simplex.width = dot(simplex.normal, newest.whole);
    F width(0.0F);
    CHAINSWARM_NO_UNROLL
    for (int round = 0;; ++round) {
      newest = shortest_along(simplex.normal);
      width = dot(simplex.normal, newest.whole);
      // The simplex's width is at least the true one. If it is small, the bodies overlap anyway.
      searching = searching && width < simplex.width - 0.125F * hull_.tolerance &&
                  simplex.width > 0.5F * hull_.rounding;
      if (!any(searching) || round == kMostRounds) break;
      simplex = either(searching, best_with(newest, simplex), simplex);
    }
    return features_of(simplex, width - 2 * hull_.rounding);
  }

 private:
  struct Way {
    Vector from;  // a vertex of the mover
    Vector whole;
  };
  // One with fewer corners repeats its first.
  struct Simplex {
    std::array<Way, 3> ways;
    Vector normal;
    F width;
    F corners;
  };

  static CHAINSWARM_FN Simplex either(Mask<F> mask, const Simplex& yes, Simplex no) {
    for_index<3>([&](int k) {
      no.ways[k] = {select(mask, yes.ways[k].from, no.ways[k].from),
                    select(mask, yes.ways[k].whole, no.ways[k].whole)};
    });
    return {no.ways, select(mask, yes.normal, no.normal), select(mask, yes.width, no.width),
            select(mask, yes.corners, no.corners)};
  }

  [[nodiscard]] CHAINSWARM_FN Way shortest_along(const Vector& direction) const {
    const Vector from = corner_of(couple_.mover, direction, hull_);
    return {from, couple_.apart + corner_of(couple_.target, F(-1.0F) * direction, hull_) - from};
  }

  static CHAINSWARM_FN Simplex of_one(const Way& way) {
    Simplex simplex{{}, unit_along(way.whole), F(0.0F), F(1.0F)};
    for_index<3>([&](int k) { simplex.ways[k] = way; });
    return simplex;
  }

  [[nodiscard]] CHAINSWARM_FN Simplex best_with(const Way& newest, Simplex old) const {
    const auto least_along = [&](const Vector& normal) {
      F least = dot(normal, newest.whole);
      for_index<3>([&](int k) { least = min(least, dot(normal, old.ways[k].whole)); });
      return least;
    };
    Simplex best = of_one(newest);
    best.width = least_along(best.normal);
    Simplex trial = best;
    const auto offer = [&](const Vector& line, F least_square, float corners) {
      const F square = dot(line, line);
      trial.normal = (1.0F / safe_sqrt(square)) * line;
      trial.width = least_along(trial.normal);
      trial.corners = F(corners);
      best = either(square > least_square && trial.width > best.width, trial, best);
    };
    CHAINSWARM_NO_UNROLL
    for (int turn = 0; turn < 3; ++turn) {
      trial.ways[2] = newest;
      trial.ways[1] = old.ways[0];
      const Vector side = old.ways[0].whole - newest.whole;
      const Vector along = unit_along(side);
      const Mask<F> is_side = dot(side, side) > hull_.tolerance * hull_.tolerance;
      // Twice, since what is left after the first time can be small beside its rounding.
      Vector line = newest.whole;
      for_index<2>([&](int /*time*/) { line = add_scaled(-dot(line, along), along, line); });
      offer(line, select(is_side, F(1e-18F), F(kNever)), 2);
      trial.ways[2] = old.ways[1];
      line = across_both(along, old.ways[1].whole - newest.whole);
      offer(select(dot(line, newest.whole) > 0.0F, F(1.0F), F(-1.0F)) * line,
            select(is_side, F(hull_.tolerance * hull_.tolerance), F(kNever)), 3);
      const Way first = old.ways[0];
      for_index<2>([&](int k) { old.ways[k] = old.ways[k + 1]; });
      old.ways[2] = first;
    }
    return best;
  }

  // Each side of the simplex adds its share, by the vector that is dual to it.
  [[nodiscard]] CHAINSWARM_FN TiltingPlane<F> features_of(const Simplex& simplex, F width) const {
    const Way& first = simplex.ways[0];
    const Vector swing = swept(couple_.spin, simplex.normal);
    TiltingPlane<F> found{{{simplex.normal, width}, first.from}, no_vector<F, 3>()};
    for_index<2>([&](int k) {
      const Way& end = simplex.ways[k + 1];
      const Vector side = end.whole - first.whole;
      const Vector dual =
          select(simplex.corners > 2.0F,
                 cross(simplex.normal, simplex.ways[2 - k].whole - first.whole), side);
      const Mask<F> exists = simplex.corners > static_cast<float>(k + 1);
      const F inverse = select(exists, 1.0F / select(exists, dot(dual, side), F(1.0F)), F(0.0F));
      const Vector own_side = end.from - first.from;
      const F share = max(min(-dot(first.whole, dual) * inverse, F(2.0F)), F(-1.0F));
      found.closest = add_scaled(share, own_side, found.closest);
      found.tilt = add_scaled(-dot(swing, own_side) * inverse, dual, found.tilt);
    });
    return found;
  }

  const Couple<F, 3>& couple_;
  const HullParams& hull_;
};

}  // namespace chainswarm
