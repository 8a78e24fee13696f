// Hard walls, which touch a site's surface. Their events have no target: the mover goes on, as from
// a mirror (docs/method.md, "Walls").
#pragma once

#include "src/interactions/interaction.hpp"
#include "src/interactions/radii.hpp"

namespace chainswarm {

struct Walls : Interaction {
  static constexpr Features kFeatures = kWallsFeature;

  // A confined fluid has no one pressure, but the floor bears a force.
  static CHAINSWARM_FN bool takes_the_virial(const Params& params) {
    return params.container.has_walls();
  }

  template <class Step, class Paths, class F>
  static CHAINSWARM_FN void offer(const Step& step, const Paths& paths, F /*length*/,
                                  Event<F>& earliest) {
    using Shape = typename Step::Shape;
    const Params& params = step.params;
    const Container& container = params.container;
    if (!container.has_walls()) return;
    for_each_site<Shape, F>(
        step.world, step.chain.active, step.pose, params, [&](int k, const auto& point, F radius) {
          const auto offer_at = [&](std::uint32_t wall, F progress) {
            earliest.offer(step.moving, progress,
                           Word<F>(kFirstWithoutTarget + (wall << Shape::kSiteBits) + k));
          };
          if (container.is_round()) {
            const F room = container.radius - radius;
            return offer_at(
                Container::kFloor,
                paths[k].escape(container.to_centre<F>(point, params.box), room * room));
          }
          container.for_each_wall<F>(point, params.box, [&](const auto& wall) {
            offer_at(wall.number, paths[k].to_plane(wall.normal, wall.distance - radius));
          });
        });
  }

  // The site that has met the wall leads by now.
  template <class Step, class F>
  static CHAINSWARM_FN void act(const Step& step, const Flight<F>& /*flight*/,
                                const Event<F>& event) {
    using Shape = typename Step::Shape;
    const Params& params = step.params;
    const Mask<F> hits = !event.has_target() && signed_less(event.label, Word<F>(kFirstEdge));
    if (!params.container.has_walls() || !any(hits)) return;
    const Word<F> number = (event.label - kFirstWithoutTarget) >> Shape::kSiteBits;
    const auto lead = Shape::template lead<F>(step.world, step.pose, step.chain.active, params);
    auto normal = make_vec<F, Shape::kDim>([](int /*axis*/) { return F(0.0F); });
    params.container.for_each_wall<F>(lead.point, params.box, [&](const auto& wall) {
      normal = select(number == wall.number, wall.normal, normal);
    });
    const auto next = Step::Flow::reflected(step.lifting, normal, lead.arm, params);
    step.lifting = select_lifting(hits, next.lifting, step.lifting);
    step.chain.virial.add(round_to_word(
        select(hits && number == Container::kFloor, next.virial * kVirialUnits, F(0.0F))));
  }

  template <class World, class Shape, class F>
  static CHAINSWARM_FN void weigh(World& world, Proposal<Shape, F>& proposal,
                                  const Params& params) {
    if (!params.container.has_walls()) return;
    for_each_site<Shape, F>(world, proposal.site, proposal.after, params,
                            [&](int /*k*/, const auto& point, F radius) {
                              proposal.allowed = proposal.allowed && hold<F>(point, radius, params);
                            });
  }

  template <class F, int Dim>
  static CHAINSWARM_FN Mask<F> hold(const Point<F, Dim>& point, F radius, const Params& params) {
    Mask<F> is_inside(true);
    params.container.for_each_wall<F>(point, params.box, [&](const NearWall<F, Dim>& wall) {
      is_inside = is_inside && wall.distance >= radius;
    });
    return is_inside;
  }

  // Calls visit(k, point, radius) for a pose's sites.
  template <class Shape, class F, class World, class Visit>
  static CHAINSWARM_FN void for_each_site(World& world, Word<F> leading,
                                          const PoseOf<Shape, F>& pose, const Params& params,
                                          Visit visit) {
    Shape::for_each_site(params, [&](int k) {
      const Word<F> site =
          Shape::template sibling<F>(leading, static_cast<std::uint32_t>(k), params);
      visit(k, Shape::template site<F>(pose, k, params.box, params),
            AnyRadii::radius<F>(world, site, params));
    });
  }
};

}  // namespace chainswarm
