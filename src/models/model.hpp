// A model is what an engine compiles: a shape, a move and a set of interactions.
#pragma once

#include "src/models/listed.hpp"

namespace chainswarm {

template <class ShapeType, class MoveType, class InteractionsType>
struct Model {
  using Shape = ShapeType;
  using Move = MoveType;
  using Interactions = InteractionsType;

  static constexpr bool serves(const Params& params) {
    return params.shape == Shape::kId && params.move == Move::kId &&
           provides(Interactions::kFeatures, features_needed(params));
  }

  static constexpr ListedModel listed(const char* scheme) {
    return {Shape::kId, scheme, Move::kId, Interactions::kFeatures,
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

  // The same bits from fewer models: those that no wider one can stand in for.
  template <class Visit>
  static void with_widest_model(const Params& params, Visit visit) {
    const auto tried = [&]<class One>(One model) {
      if constexpr (kHasWider<One>) {
        return false;
      } else {
        return One::serves(params) && (visit(model), true);
      }
    };
    if (!(tried(Models{}) || ...)) refuse_unlisted(params);
  }

 private:
  template <class One>
  static constexpr bool kHasWider =
      ((Models::Move::kId == One::Move::kId &&
        Models::Interactions::kFeatures != One::Interactions::kFeatures &&
        provides(Models::Interactions::kFeatures, One::Interactions::kFeatures)) ||
       ...);
};

// The build makes this ModelList for each shape of list.cmake, in generated/SHAPE.hpp.
template <class Shape>
struct ModelsOf;

}  // namespace chainswarm
