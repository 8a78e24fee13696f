// What a flow must say, and the answers that most flows give.
//
// A flow is how the mover travels between events, and how an event passes the move on. It derives
// from FlowDefaults, declares its name, parameters and lifting variable, and overrides what
// differs. src/moves/event_chain.hpp does the rest.
#pragma once

#include "src/flows/lifting_rules.hpp"
#include "src/geometry/paths.hpp"
#include "src/shapes/shape.hpp"
#include "src/state/chain.hpp"
#include "src/state/move_info.hpp"

namespace chainswarm {

// The particle that moves, where it is now.
template <class Shape, class F>
struct Mover {
  const PoseOf<Shape, F>& pose;
  AxisOf<Shape, F> axis;
};

// Where and how two particles meet. The interaction finds it, so a flow need not know their shapes.
template <class F, int Dim>
struct Contact {
  Vec<F, Dim> normal;     // the unit vector along which the mover's energy rises
  Vec<F, Dim> mover_arm;  // from each one's centre to a point of the line on which the force acts
  Vec<F, Dim> target_arm;
  F centres_along_normal;  // R.n, with R from the mover's centre to the target's
};

// An event with a target, as a flow sees it.
template <class F, int Dim>
struct Meeting : Contact<F, Dim> {
  Mask<F> happens;
  Word<F> mover;  // sites
  Word<F> target;
};

// What the flow makes of it.
template <class Lifting, class F>
struct Handover {
  Lifting lifting;
  Mask<F> passes;  // to the site hit; otherwise the mover goes on
  F virial;        // a length; see virial_factor
};

// A lifting variable is a struct of a vector and a number, with any names, or of a `direction`
// alone. In a chain, and so in result files, the vector takes the first words, and the number the
// last.
template <class Lifting>
concept IsDirectionAlone = sizeof(Lifting) == sizeof(Lifting::direction);

template <class F, int Dim>
CHAINSWARM_FN MoveWords<F> words_of(const Vec<F, Dim>& vector, F number = F(0.0F)) {
  MoveWords<F> words{Word<F>(0U), Word<F>(0U), Word<F>(0U), bits_of(number)};
  for_index<Dim>([&](int k) { words[k] = bits_of(vector[k]); });
  return words;
}
template <class Lifting>
CHAINSWARM_FN auto words_of_lifting(const Lifting& lifting) {
  if constexpr (IsDirectionAlone<Lifting>) {
    return words_of(lifting.direction);
  } else {
    const auto& [vector, number] = lifting;
    return words_of(vector, number);
  }
}

template <class F, int Dim, class Words>
CHAINSWARM_FN void take_from(const Words& words, Vec<F, Dim>& vector) {
  for_index<Dim>([&](int k) { vector[k] = from_bits(words[k]); });
}
template <class Lifting, class Words>
CHAINSWARM_FN Lifting lifting_from(const Words& words) {
  Lifting lifting;
  if constexpr (IsDirectionAlone<Lifting>) {
    take_from(words, lifting.direction);
  } else {
    auto& [vector, number] = lifting;
    take_from(words, vector);
    number = from_bits(words[3]);
  }
  return lifting;
}

template <class M, class Lifting>
CHAINSWARM_FN Lifting select_lifting(const M& mask, const Lifting& yes, const Lifting& no) {
  return lifting_from<Lifting>(select(mask, words_of_lifting(yes), words_of_lifting(no)));
}

template <class Flow, class F, int Dim>
using LiftingOf = typename Flow::template Lifting<F, Dim>;

template <class Flow, class Shape, class F, class World>
concept IsFlow = requires(World world, Params params, Stream<F> stream, RandomWords<F> words,
                          LiftingOf<Flow, F, Shape::kDim> lifting, Meeting<F, Shape::kDim> meeting,
                          Mover<Shape, F> mover, Vec<F, Shape::kDim> vector, Mask<F> mask,
                          Word<F> site, F amount, Chain<F> chain) {
  { Flow::kId } -> std::convertible_to<MoveId>;
  { Flow::info() } -> std::same_as<MoveInfo>;
  // Whether a path can close on itself without an event (see OrbitWatch).
  { Flow::kMayCircleFreely } -> std::convertible_to<bool>;

  // The lifting variable, apart from which site is active, is kept in a chain's words.
  { Flow::template lifting_in<decltype(lifting)>(chain) } -> std::same_as<decltype(lifting)>;
  Flow::save(lifting, chain);
  { select_lifting(mask, lifting, lifting) } -> std::same_as<decltype(lifting)>;
  // Whether the plane's word is one of them, and whether the spin's are.
  { Flow::kHasPlane } -> std::convertible_to<bool>;
  { Flow::kHasSpinWords } -> std::convertible_to<bool>;

  // Refreshment: what becomes of the site that loses the move, and the lifting variable from its
  // equilibrium law. words[0] has chosen the active site. A stall may need a special one.
  Flow::template release<Shape>(world, mask, site, stream, params);
  {
    Flow::template refreshed<Shape::kDim>(words, stream, params)
  } -> std::same_as<decltype(lifting)>;
  { Flow::after_stall(lifting) } -> std::same_as<decltype(lifting)>;

  // Travel. paths[k] is that of the mover's k-th site, and paths.centre that of its centre. All
  // have one curvature. paths.carried(k) is the one that the lifting variable follows when that
  // site leads, and `steered` gives it that path's direction. `normalised` undoes rounding.
  Flow::template paths<Shape, F>(lifting, mover, params)[0];
  Flow::template paths<Shape, F>(lifting, mover, params).centre;
  Flow::template paths<Shape, F>(lifting, mover, params).carried(site);
  { Flow::steered(lifting, vector) } -> std::same_as<decltype(lifting)>;
  { Flow::normalised(lifting) } -> std::same_as<decltype(lifting)>;
  // Whether the mover's energy in a field can change. If not, the field has no events.
  { Flow::template can_climb<F>(lifting) } -> std::same_as<Mask<F>>;

  // The clock: the longest step, and conversions between time and length.
  { Flow::template longest_step_ticks<F>(lifting, params) } -> std::same_as<Word<F>>;
  { Flow::length_in(amount, lifting) } -> std::same_as<F>;
  { Flow::time_for(amount, lifting, params) } -> std::same_as<F>;

  // Events, each of which must send out as much flux as came in: with a target; in a field or at a
  // tile's edge, given the unit vector along which the mover's energy rises; and where its leading
  // site, at some arm, meets a wall or a frozen site, with some normal. That virial is a target's
  // for which R.n is 1.
  {
    Flow::template lift<Shape>(world, meeting, lifting, stream, params)
  } -> std::same_as<Handover<decltype(lifting), F>>;
  { Flow::rebounded(lifting, vector) } -> std::same_as<decltype(lifting)>;
  {
    Flow::reflected(lifting, vector, vector, params)
  } -> std::same_as<Handover<decltype(lifting), F>>;

  // Z = 1 + virial_factor(dimensions) * (the sum of the events' virials) / time.
  { Flow::virial_factor(2) } -> std::same_as<double>;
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

// Translation at unit speed, in any direction, under the case's lifting rule. These answers serve
// any lifting variable that has a unit vector named `direction`.
struct FlowDefaults {
  static constexpr bool kMayCircleFreely = false;
  static constexpr bool kHasPlane = false;
  static constexpr bool kHasSpinWords = false;

  template <class F, int Dim>
  struct Lifting {
    Vec<F, Dim> direction;
  };

  template <class L, class F>
  static CHAINSWARM_FN L lifting_in(const Chain<F>& chain) {
    return lifting_from<L>(chain.move_words);
  }
  template <class L, class F>
  static CHAINSWARM_FN void save(const L& lifting, Chain<F>& chain) {
    chain.move_words = words_of_lifting(lifting);
  }

  template <class Shape, class F, class World>
  static CHAINSWARM_FN void release(World& /*world*/, Mask<F> /*due*/, Word<F> /*site*/,
                                    const Stream<F>& /*stream*/, const Params& /*params*/) {}

  template <class L>
  static CHAINSWARM_FN L after_stall(const L& refreshed) {
    return refreshed;
  }

  template <class Shape, class F, class L>
  static CHAINSWARM_FN auto paths(const L& lifting, const Mover<Shape, F>& /*mover*/,
                                  const Params& /*params*/) {
    return SamePaths<Line<F, Shape::kDim>>{{lifting.direction}};
  }

  template <class L, class F, int Dim>
  static CHAINSWARM_FN L steered(L lifting, const Vec<F, Dim>& direction) {
    lifting.direction = direction;
    return lifting;
  }

  template <class L>
  static CHAINSWARM_FN L normalised(const L& lifting) {
    return steered(lifting, renormalised(lifting.direction));
  }

  template <class F, class L>
  static CHAINSWARM_FN Mask<F> can_climb(const L& /*lifting*/) {
    return Mask<F>(true);
  }

  template <class F, class L>
  static CHAINSWARM_FN Word<F> longest_step_ticks(const L& /*lifting*/, const Params& params) {
    return Word<F>(params.chain.horizon_ticks);
  }
  template <class F, class L>
  static CHAINSWARM_FN F length_in(F time, const L& /*lifting*/) {
    return time;
  }
  template <class F, class L>
  static CHAINSWARM_FN F time_for(F length, const L& /*lifting*/, const Params& /*params*/) {
    return length;
  }

  // For isotropic directions, the virial's average over them is taken analytically, which lowers
  // the noise.
  template <class Shape, class World, class F, int Dim, class L>
  static CHAINSWARM_FN Handover<L, F> lift(World& /*world*/, const Meeting<F, Dim>& meeting,
                                           const L& incoming, const Stream<F>& stream,
                                           const Params& params) {
    return {steered(incoming, lifted_direction(params.chain.rule, incoming.direction,
                                               meeting.normal, stream)),
            Mask<F>(true), meeting.centres_along_normal};
  }

  // As light is from a mirror.
  template <class L, class F, int Dim>
  static CHAINSWARM_FN L rebounded(const L& lifting, const Vec<F, Dim>& normal) {
    return steered(lifting,
                   add_scaled(-2.0F * dot(lifting.direction, normal), normal, lifting.direction));
  }

  template <class L, class F, int Dim>
  static CHAINSWARM_FN Handover<L, F> reflected(const L& lifting, const Vec<F, Dim>& normal,
                                                const Vec<F, Dim>& /*arm*/,
                                                const Params& /*params*/) {
    return {rebounded(lifting, normal), Mask<F>(false), F(1.0F)};
  }

  // It is 1 / (2 d <max(0, v.n)>), for unit vectors v (docs/method.md, "The pressure").
  static constexpr double virial_factor(int dimensions) {
    return dimensions == 2 ? 0.78539816339744830962 : 2.0 / 3;
  }
};

}  // namespace chainswarm
