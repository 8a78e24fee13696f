// An ideal flow, in the sense of Guyon, Guillin and Michel (2024), for a round container and a
// field that depends only on the distance from its centre (docs/method.md, "An ideal flow").
//
// The mover circles that centre, so it never meets the wall, and its energy in the field never
// changes. Nor does any distance from the centre, so half of the chains are translations.
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Orbit : FlowDefaults {
  static constexpr MoveId kId = move_id("Orbit");

  struct Own {
    float angular_velocity;
    std::uint32_t horizon_ticks;  // of an orbit, on which a site by the wall is fast
  };

  // A site this far out has the speed of a translation. The grid keeps libraries' last bits out.
  static double typical_radius(const Situation& s) {
    return std::ceil(16 * 0.65 * s.cloud_radius) / 16;
  }
  static double horizon_ticks(const Situation& s) {
    return std::fmin(s.horizon_ticks * typical_radius(s) / s.container_radius,
                     kLargestBendRadians * typical_radius(s) * kTicksPerTime);
  }

  static MoveInfo info() {
    return {
        .id = kId,
        .schemes = {{.name = "orbit", .refresh = 0.5}},
        .parameters = {{&Own::angular_velocity,
                        {.name = "angular_velocity",
                         .derived = [](const Situation& s) { return 1 / typical_radius(s); }}},
                       {&Own::horizon_ticks, {.name = "horizon_ticks", .derived = horizon_ticks}}},
        .needs_centre = true};
  }

  template <class F, int Dim>
  struct Lifting {
    Vec<F, Dim> direction;  // of a translation, or in space of the orbits' axis
    F angular_velocity;     // 0 in a translation
    [[nodiscard]] CHAINSWARM_FN Mask<F> translates() const { return angular_velocity == 0.0F; }
  };

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                 const Stream<F>& /*stream*/,
                                                 const Params& params) {
    const F turning(params.own<Own>().angular_velocity);
    return {uniform_direction<F, Dim>(words[1], words[2]),
            select(coin<F>(words[3]), F(0.0F), select(coin<F>(words[3] >> 1U), turning, -turning))};
  }

  // The velocity is worked out afresh from the position, so that rounding cannot move the centre.
  template <class Shape, class F, int Dim>
  static CHAINSWARM_FN auto paths(const Lifting<F, Dim>& lifting, const Mover<Shape, F>& mover,
                                  const Params& params) {
    const Vec<F, Dim> inwards =
        lifting.angular_velocity * params.container.to_centre<F>(mover.pose[0], params.box);
    Arc<F, false, Dim> arc{lifting.direction, lifting.angular_velocity};
    if constexpr (Dim == 2) {
      arc.direction = select(lifting.translates(), lifting.direction, {inwards[1], -inwards[0]});
    } else {
      arc.direction =
          select(lifting.translates(), lifting.direction, cross(inwards, lifting.direction));
      arc.left = cross(lifting.direction, arc.direction);
    }
    return SamePaths<Arc<F, false, Dim>>{arc};
  }

  template <class F, int Dim>
  static CHAINSWARM_FN Lifting<F, Dim> steered(const Lifting<F, Dim>& lifting,
                                               const Vec<F, Dim>& /*direction*/) {
    return lifting;
  }

  template <class F, int Dim>
  static CHAINSWARM_FN Word<F> longest_step_ticks(const Lifting<F, Dim>& lifting,
                                                  const Params& params) {
    return select(lifting.translates(), Word<F>(params.chain.horizon_ticks),
                  Word<F>(params.own<Own>().horizon_ticks));
  }

  template <class F, int Dim>
  static CHAINSWARM_FN Mask<F> can_climb(const Lifting<F, Dim>& lifting) {
    return lifting.translates();
  }

  // Two sites on orbits would cross their contact at the same rate, so the one hit just goes on.
  template <class Shape, class World, class F, int Dim>
  static CHAINSWARM_FN auto lift(World& world, const Meeting<F, Dim>& meeting,
                                 const Lifting<F, Dim>& incoming, const Stream<F>& stream,
                                 const Params& params) {
    auto next = FlowDefaults::lift<Shape>(world, meeting, incoming, stream, params);
    next.lifting = select_lifting(incoming.translates(), next.lifting, incoming);
    return next;
  }

  // An orbit goes back the way it came.
  template <class F, int Dim>
  static CHAINSWARM_FN Lifting<F, Dim> rebounded(const Lifting<F, Dim>& lifting,
                                                 const Vec<F, Dim>& normal) {
    return select_lifting(lifting.translates(), FlowDefaults::rebounded(lifting, normal),
                          {lifting.direction, -lifting.angular_velocity});
  }

  // Only translations meet the wall, and they have half of the time. Rounding may yet bring an
  // orbit to it.
  template <class F, int Dim>
  static CHAINSWARM_FN Handover<Lifting<F, Dim>, F> reflected(const Lifting<F, Dim>& lifting,
                                                              const Vec<F, Dim>& normal,
                                                              const Vec<F, Dim>& /*arm*/,
                                                              const Params& /*params*/) {
    return {rebounded(lifting, normal), Mask<F>(false),
            select(lifting.translates(), F(2.0F), F(0.0F))};
  }
};

}  // namespace chainswarm
