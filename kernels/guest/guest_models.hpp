// A guest is a flow from outside the tree, which scripts/try links into a program of its own. The
// three sources beside this replace the weak definitions that say there is none, so nothing else is
// compiled again.
#pragma once

#include <tuple>

// First, so that a guest which takes the name of a built-in part does not compile. The linker would
// silently keep one of the two.
#include "generated/all_models.hpp"
// GuestFlow, and kGuestEdition.
#include "generated/guest.hpp"

namespace chainswarm {

// A case records the header's checksum, so that no file holds samples of two rules under one name.
template <class Flow>
struct GuestChain : ChainOf<Flow> {
  struct Words {
    std::array<std::uint32_t, std::tuple_size_v<decltype(Params::own_words)> - 1> of_the_flow;
    std::uint32_t edition;
  };

  static MoveInfo info() {
    MoveInfo move = Flow::info();
    move.is_guest = true;
    move.parameters.emplace_back(&Words::edition,
                                 ParameterInfo{.name = "edition",
                                               .help = "a checksum of the flow's header",
                                               .applies_to = "the flow that is being tried",
                                               .most = 999999,
                                               .usual = kGuestEdition});
    move.refusal = [](const Situation& now) {
      return now["edition"] == kGuestEdition
                 ? Flow::info().refusal(now)
                 : "the flow's header has been edited since this case was run. Give another "
                   "output, or try the earlier header again.";
    };
    return move;
  }
};

template <class Flow>
constexpr auto shapes_of_guest() {
  if constexpr (requires { typename Flow::Own; })
    static_assert(sizeof(typename Flow::Own) < sizeof Params{}.own_words, "at most 7 parameters");
  if constexpr (requires { typename Flow::Shapes; }) {
    return typename Flow::Shapes{};
  } else {
    return std::tuple<Disks>{};
  }
}

// Only the general model: a narrow one would change no tau_int, and double the build.
template <class Shape>
using GuestModel = Model<
    Shape,
    GuestChain<std::conditional_t<Shape::kId == ShapeId::kSolids, InPlanes<GuestFlow>, GuestFlow>>,
    std::conditional_t<Shape::kHasAngle, AllButSwaps, Everything>>;

// Calls visit(Model<...>{}) for each of its shapes.
template <class Visit>
void for_each_guest_model(Visit visit) {
  std::apply([&]<class... Shapes>(Shapes... /*shapes*/) { (visit(GuestModel<Shapes>{}), ...); },
             shapes_of_guest<GuestFlow>());
}

}  // namespace chainswarm
