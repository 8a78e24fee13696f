// Newtonian chains (Klement and Engel, 2019): every particle keeps a Gaussian velocity, and an
// event exchanges the components along its normal.
//
// The modifier is the mover's speed, but the clock counts length, so that the pressure does not
// follow the slow wandering of the kinetic energy. On that clock a mover is more likely to be fast,
// by one degree of freedom in the law of its speed.
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Newtonian : Flow {
  static constexpr FlowId kId = FlowId::kNewtonian;
  static constexpr bool kMeets = true;
  static constexpr bool kGeneralOnly = true;

  // As a row.
  template <int Dim, class F>
  static CHAINSWARM_FN Point<F, Dim> gaussian_velocity(const Stream<F>& stream) {
    const RandomWords<F> words = stream.draw(Purpose::kVelocity);
    const Vec<F, 2> plane = chi<F, 2>(words) * unit_circle<F>(words[1]);
    return make_vec<Word<F>, Dim>([&](int k) {
      return bits_of(k < 2 ? plane[k % 2] : unit_gaussian<F>(words[2], words[3]));
    });
  }

  template <int Dim, class F, class World>
  static CHAINSWARM_FN void release(World& world, Mask<F> due, Word<F> site,
                                    const Stream<F>& stream, const Params& params) {
    if (!world.anyone(due)) return;
    world.barrier();
    world.set_row(due, site + params.rows.velocities, gaussian_velocity<Dim>(stream));
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                 const Stream<F>& stream,
                                                 const Params& /*params*/) {
    return {uniform_direction<F, Dim>(words[1], words[2]),
            chi<F, Dim + 1>(stream.draw(Purpose::kRefreshModifier))};
  }

  template <class F, int Dim, class World>
  static CHAINSWARM_FN Handover<F, Dim> meet(World& world, const Meeting<F, Dim>& meeting,
                                             const Lifting<F, Dim>& incoming, F& /*virial*/,
                                             const Stream<F>& /*stream*/, const Params& params) {
    const Point<F, Dim> row = world.position(meeting.target + params.rows.velocities);
    const Vec<F, Dim> theirs = make_vec<F, Dim>([&](int k) { return from_bits(row[k]); });
    const Vec<F, Dim> ours = incoming.modifier * incoming.direction;
    const Vec<F, Dim> exchanged = dot(ours - theirs, meeting.normal) * meeting.normal;
    world.barrier();
    world.set_row(meeting.happens, meeting.mover + params.rows.velocities,
                  make_vec<Word<F>, Dim>([&](int k) { return bits_of(ours[k] - exchanged[k]); }));
    world.barrier();
    const Vec<F, Dim> next = theirs + exchanged;
    const F speed = safe_sqrt(dot(next, next));
    return {{(1.0F / speed) * next, speed}, Mask<F>(true)};
  }
};

}  // namespace chainswarm
