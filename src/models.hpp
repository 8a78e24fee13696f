// The list of what the fast engines compile: every pairing of a shape with a flow.
#pragma once

#include "src/bodies.hpp"
#include "src/flows/axes.hpp"
#include "src/flows/bisector.hpp"
#include "src/flows/newtonian.hpp"
#include "src/flows/packing.hpp"
#include "src/flows/proposals.hpp"
#include "src/flows/rigid.hpp"
#include "src/flows/rotation.hpp"
#include "src/flows/translation.hpp"
#include "src/potentials.hpp"
#include "src/shapes.hpp"

namespace chainswarm {

template <class ShapeType, class FlowType, class PotentialType>
struct Model {
  using Shape = ShapeType;
  using Flow = FlowType;
  using Potential = PotentialType;
};

// Calls visit(shape, flows...) for each shape.
template <class Visit>
void for_each_shape(Visit visit) {
  visit(Disks{}, Axes{}, Translation{}, Rotation{}, Newtonian{}, Metropolis{}, Packing{});
  visit(Dimers{}, Bisector{}, Rigid{}, EcmcMet{}, Metropolis{}, Packing{});
  visit(Spheres{}, Axes{}, Translation{}, Newtonian{}, Metropolis{}, Packing{});
  visit(Bodies{}, Rigid{}, EcmcMet{}, Metropolis{}, Packing{});
}

template <class Visit>
void with_shape(ShapeId id, Visit visit) {
  for_each_shape([&]<class Shape>(Shape shape, auto... /*flows*/) {
    if (Shape::kId == id) visit(shape);
  });
}

// General does all that Sized does, with the same bits. These flows are worth the longer build.
template <class FlowType>
inline constexpr bool kIsHotWhenSized =
    FlowType::kId == FlowId::kAxes || FlowType::kId == FlowId::kTranslation;

// Calls visit(Model<...>{}) for the model that `params` names.
template <class Visit>
void with_model(const Params& params, Visit visit) {
  for_each_shape([&]<class Shape, class... Flows>(Shape /*shape*/, Flows... flows) {
    const auto try_flow = [&]<class FlowType>(FlowType /*flow*/) {
      if (Shape::kId != params.shape || FlowType::kId != params.flow) return;
      if constexpr (!Shape::kGeneralOnly && !FlowType::kGeneralOnly) {
        if (params.potential == PotentialId::kHard && params.smallest_radius == 1 &&
            params.largest_radius == 1 && params.field.amplitude == 0)
          return visit(Model<Shape, FlowType, Hard>{});
      }
      if constexpr (kIsHotWhenSized<FlowType>) {
        if (params.potential == PotentialId::kHard && params.swap_rate == 0 &&
            params.field.amplitude == 0)
          return visit(Model<Shape, FlowType, Sized>{});
      }
      visit(Model<Shape, FlowType, General>{});
    };
    (try_flow(flows), ...);
  });
}

}  // namespace chainswarm
