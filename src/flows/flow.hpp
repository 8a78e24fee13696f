// What a flow has to say, with the answers that most flows give.
//
// A flow derives from this, adds its `kId`, and overrides what differs. src/step.hpp does the rest.
#pragma once

#include <array>

#include "src/chain.hpp"
#include "src/contact.hpp"
#include "src/lifting.hpp"

namespace chainswarm {

template <class F, int Dim>
struct Handover {
  Lifting<F, Dim> lifting;
  Mask<F> passes;  // to the site hit; otherwise the mover goes on
};

// An event, as the flows that look at more than its normal see it.
template <class F, int Dim>
struct Meeting {
  Mask<F> happens;
  Word<F> mover;  // sites
  Word<F> target;
  Vec<F, Dim> normal;
  Vec<F, Dim> mover_arm;
  Vec<F, Dim> target_arm;
};

// All sites of the particle, and its centre, move alike.
template <class Path>
struct SamePaths {
  Path centre;

  CHAINSWARM_FN const Path& operator[](int /*site*/) const { return centre; }
  template <class W>
  [[nodiscard]] CHAINSWARM_FN Path carried(W /*leading_site*/) const {
    return centre;
  }
};

struct Flow {
  static constexpr bool kFlows = true;         // has continuous moves
  static constexpr bool kProposes = false;     // has Metropolis moves
  static constexpr bool kTurns = false;        // has paths that close on themselves
  static constexpr bool kMeets = false;        // has meet() in place of lift() and virial()
  static constexpr bool kGeneralOnly = false;  // is not compiled for Hard as well

  // Called at each step, before a refreshment that is `due` takes the move from `site`.
  template <int Dim, class F, class World>
  static CHAINSWARM_FN void release(World& /*world*/, Mask<F> /*due*/, Word<F> /*site*/,
                                    const Stream<F>& /*stream*/, const Params& /*params*/) {}

  // The lifting variable from its equilibrium law. words[0] has chosen the active site.
  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                 const Stream<F>& /*stream*/,
                                                 const Params& /*params*/) {
    return {uniform_direction<F, Dim>(words[1], words[2]), F(0.0F)};
  }

  template <class F>
  static CHAINSWARM_FN F modifier_after_stall(F refreshed_modifier) {
    return refreshed_modifier;
  }

  // paths[k] is that of the pose's k-th site; all have one curvature. paths.carried(k) is the one
  // that the lifting variable's direction follows when that site leads.
  template <class Shape, class F>
  static CHAINSWARM_FN auto paths(const Lifting<F, Shape::kDim>& lifting,
                                  const Vec<F, Shape::kDim>& /*axis*/, const Params& /*params*/) {
    return SamePaths<Line<F, Shape::kDim>>{{lifting.direction}};
  }

  template <class F, int Dim>
  static CHAINSWARM_FN Lifting<F, Dim> normalised(const Lifting<F, Dim>& lifting) {
    return {renormalised(lifting.direction), lifting.modifier};
  }

  // After an event with the field, whose gradient lies along y.
  template <class F, int Dim>
  static CHAINSWARM_FN Lifting<F, Dim> repelled(Lifting<F, Dim> lifting) {
    lifting.direction[1] = -lifting.direction[1];
    return lifting;
  }

  template <class F>
  static CHAINSWARM_FN Word<F> longest_step(F /*modifier*/, const Params& params) {
    return Word<F>(params.horizon_ticks);
  }
  template <class F>
  static CHAINSWARM_FN F length_in(F time, F /*modifier*/) {
    return time;
  }
  template <class F>
  static CHAINSWARM_FN F time_for(F length, F /*modifier*/, const Params& /*params*/) {
    return length;
  }

  // `incoming` has the direction, at the event, of the site that made it.
  template <class F, int Dim>
  static CHAINSWARM_FN Handover<F, Dim> lift(const Lifting<F, Dim>& incoming,
                                             const Vec<F, Dim>& normal, const Stream<F>& stream,
                                             const Params& params) {
    return {{lifted_direction(params.rule, incoming.direction, normal, stream), incoming.modifier},
            Mask<F>(true)};
  }

  // An event's share of the virial, from the centre-to-centre vector's part along the normal.
  // For isotropic directions, the average over them is taken analytically, which lowers the noise.
  template <class F, int Dim>
  static CHAINSWARM_FN F virial(F centres_along_normal, const Vec<F, Dim>& /*normal*/,
                                const Vec<F, Dim>& /*direction*/) {
    return centres_along_normal;
  }
  // Z = 1 + virial_factor * (sum of virial) / time. It is 1 / (2 d <max(0, v.n)>).
  static constexpr double virial_factor(int dimensions) {
    return dimensions == 2 ? 0.78539816339744830962 : 2.0 / 3;
  }
};

}  // namespace chainswarm
