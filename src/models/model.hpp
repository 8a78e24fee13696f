// A model is what an engine compiles: a shape, a move and a set of interactions.
#pragma once

#include "src/models/listed.hpp"

namespace chainswarm {

template <class Move>
const MoveInfo& info_of() {
  static const MoveInfo kInfo = Move::info();
  return kInfo;
}

template <class ShapeType, class MoveType, class InteractionsType>
struct Model {
  using Shape = ShapeType;
  using Move = MoveType;
  using Interactions = InteractionsType;

  static constexpr bool serves(const Params& params) {
    return params.shape == Shape::kId && params.move == Move::kId &&
           provides(Interactions::kFeatures, features_needed(params));
  }

  static ListedModel listed() {
    return {Shape::kId, &info_of<Move>(), Interactions::kFeatures,
            Move::virial_factor(Shape::kDim)};
  }
};

template <class... Models>
struct ModelList {
  // Calls visit(Model<...>{}) for the first that serves the case.
  template <class Visit>
  static void with_model(const Params& params, Visit visit) {
    if (!((Models::serves(params) && (visit(Models{}), true)) || ...)) refuse_unlisted(params);
  }
};

// The build makes this ModelList for each shape of list.cmake, in generated/SHAPE.hpp.
template <class Shape>
struct ModelsOf;

}  // namespace chainswarm
