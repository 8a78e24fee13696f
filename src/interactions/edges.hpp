// The edges of a tile's free region, which the mover's centre may not cross. Their events have no
// target: the mover turns back, as it would in a steep field (docs/method.md, "Tiles").
#pragma once

#include "src/interactions/interaction.hpp"

namespace chainswarm {

struct Edges : Interaction {
  static constexpr Features kFeatures = kTilesFeature;
  static constexpr bool kMayHoldTargets = true;

  // A tile's frozen sites follow its free ones.
  template <class Step, class F = typename Step::F>
  static CHAINSWARM_FN Mask<F> holds_still(const Step& step, Word<F> target) {
    return !signed_less(target, step.world.free_sites);
  }

  // No step is long enough to reach the farther edge of an axis.
  template <class Step, class Paths, class F>
  static CHAINSWARM_FN void offer(const Step& step, const Paths& paths, F /*length*/,
                                  Event<F>& earliest) {
    using Shape = typename Step::Shape;
    const Tiling& tiling = step.params.tiling;
    if (!tiling.is_on()) return;
    const auto centre = Shape::template centre<F>(step.pose);
    for_index<Shape::kDim>([&](std::uint32_t axis) {
      if (!tiling.has_edges(axis)) return;
      const F aside = tiling.from_middle<F>(centre[axis], step.world.origin[axis], axis);
      const auto outwards = make_vec<F, Shape::kDim>([&](std::uint32_t k) {
        return k == axis ? select(aside < 0.0F, F(-1.0F), F(1.0F)) : F(0.0F);
      });
      earliest.offer(step.moving,
                     paths.centre.to_plane(outwards, tiling.half_free_length[axis] - abs(aside)),
                     Word<F>(label_of<Shape>(axis)));
    });
  }

  template <class Step, class F>
  static CHAINSWARM_FN void act(const Step& step, const Flight<F>& /*flight*/,
                                const Event<F>& event) {
    using Shape = typename Step::Shape;
    if (!step.params.tiling.is_on()) return;
    const Mask<F> hits = event.is_on_the_way() && !signed_less(event.label, Word<F>(kFirstEdge));
    if (!any(hits)) return;
    const auto normal = make_vec<F, Shape::kDim>([&](std::uint32_t axis) {
      return select(event.label == label_of<Shape>(axis), F(1.0F), F(0.0F));
    });
    step.lifting = select_lifting(hits, Step::Flow::rebounded(step.lifting, normal), step.lifting);
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& world, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    const Tiling& tiling = params.tiling;
    if (!tiling.is_on()) return;
    const auto centre = Shape::template centre<F>(proposal.before);
    const auto shift =
        box_of(world, params)
            .template separation<F, Shape::kDim>(centre, Shape::template centre<F>(proposal.after));
    for_index<Shape::kDim>([&](int axis) {
      if (!tiling.has_edges(axis)) return;
      const F aside = tiling.from_middle<F>(centre[axis], world.origin[axis], axis) + shift[axis];
      proposal.allowed = proposal.allowed && abs(aside) <= tiling.half_free_length[axis];
    });
  }

 private:
  template <class Shape>
  static CHAINSWARM_FN std::uint32_t label_of(std::uint32_t axis) {
    return kFirstEdge + (axis << Shape::kSiteBits);
  }
};

}  // namespace chainswarm
