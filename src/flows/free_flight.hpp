// Newtonian chains for convex bodies in space (docs/method.md, "Convex bodies").
//
// The mover's centre goes straight, and it spins steadily. An event is that of NewtonianRigid, with
// more parts to the motion. A spin is kept in its body's own frame, where a rod's has no first
// part.
#pragma once

#include "src/flows/kept_motion.hpp"
#include "src/flows/rigid_motion.hpp"
#include "src/geometry/frame.hpp"

namespace chainswarm {

// Of the centre. Its progress is the flow's length.
template <class F>
struct Glide {
  Vec<F, 3> velocity;
  Vec<F, 3> spin;
  F radians_per_length;

  [[nodiscard]] CHAINSWARM_FN F progress(F length) const { return length; }
  [[nodiscard]] CHAINSWARM_FN F length(F progress) const { return progress; }
  [[nodiscard]] CHAINSWARM_FN F bend_radians(F /*length*/) const { return F(0.0F); }
  [[nodiscard]] CHAINSWARM_FN Vec<F, 3> shift(F progress) const { return progress * velocity; }
  [[nodiscard]] CHAINSWARM_FN Vec<F, 3> direction_after(F /*progress*/) const { return velocity; }
};

template <class F>
struct GlidePaths : SamePaths<Glide<F>> {
  // The turn, of up to a quarter: its axis, times the tangent of half its angle.
  [[nodiscard]] CHAINSWARM_FN Vec<F, 3> half_tangent(F progress) const {
    const Glide<F>& glide = this->centre;
    return 0.5F * progress * tan_ratio(0.5F * progress * glide.radians_per_length) * glide.spin;
  }
};

// The mover's rows of velocity and spin are out of date until it loses the move.
template <class F, int Parts>
struct FreeMotion {
  Vec<F, Parts> direction;  // the centre's velocity, and then the spin, over the speed
  F speed;
};

template <class M, class F, int Parts>
CHAINSWARM_FN FreeMotion<F, Parts> select_lifting(const M& mask, const FreeMotion<F, Parts>& yes,
                                                  const FreeMotion<F, Parts>& no) {
  return {select(mask, yes.direction, no.direction), select(mask, yes.speed, no.speed)};
}

// A body spins about `Spins` of its axes: 2 if it is a rod, and otherwise 3.
template <int Spins>
struct FreeFlight : FlowDefaults {
  static constexpr MoveId kId = move_id(Spins == 2 ? "FreeFlightOfRods" : "FreeFlight");
  static constexpr bool kHasSpinWords = true;
  static constexpr int kParts = 3 + Spins;
  static constexpr int kFirstSpin = 3 - Spins;

  static MoveInfo info() {
    MoveInfo move = rigid_info(kId, {.name = "newtonian", .takes_kernel = false, .is_best = true});
    move.columns = {.velocities = 1, .spins = 1};
    move.top_speed = [](const Situation&) { return 1.0; };
    move.needs_refresh = [](const Situation&) -> std::string { return "events conserve energy"; };
    return move;
  }

  template <class F, int Dim>
  using Lifting = FreeMotion<F, kParts>;

  template <class L, class F>
  static CHAINSWARM_FN L lifting_in(const Chain<F>& chain) {
    const auto floats = [](const auto& words) {
      return make_vec<F, 3>([&](int k) { return from_bits(words[k]); });
    };
    return {joined(floats(chain.move_words), floats(chain.spin_words)),
            from_bits(chain.move_words[3])};
  }
  template <class F>
  static CHAINSWARM_FN void save(const Lifting<F, 3>& lifting, Chain<F>& chain) {
    chain.move_words = words_of(velocity_of(lifting.direction), lifting.speed);
    const Vec<F, 3> spin = spin_of(lifting.direction);
    for_index<3>([&](int k) { chain.spin_words[k] = bits_of(spin[k]); });
  }

  template <class Shape, class F, class World>
  static CHAINSWARM_FN void release(World& world, Mask<F> due, Word<F> site,
                                    const Stream<F>& stream, const Params& params) {
    if (world.anyone(due)) renew_motion<3>(world, due, site, stream, params);
  }

  // As under any Newtonian chain, the speed has one more degree of freedom than the motion.
  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, Dim> refreshed(const RandomWords<F>& words,
                                                 const Stream<F>& stream,
                                                 const Params& /*params*/) {
    const Vec<F, 3> first = gaussian_velocity<3>(stream, Purpose::kRefreshMagnitude);
    const Vec<F, 3> second = gaussian_velocity<3>(stream, Purpose::kTurn);
    const auto motion =
        make_vec<F, kParts>([&](int k) { return k < 3 ? first[k % 3] : second[k % 3]; });
    const F more = unit_gaussian<F>(words[1], words[2]);
    return {with_speed(motion).direction, safe_sqrt(fma(more, more, dot(motion, motion)))};
  }

  template <class Shape, class F>
  static CHAINSWARM_FN GlidePaths<F> paths(const Lifting<F, 3>& lifting,
                                           const Mover<Shape, F>& mover, const Params& params) {
    const Vec<F, 3> own = F(params.own<RigidOwn>().inverse_arm) * spin_of(lifting.direction);
    return {{{velocity_of(lifting.direction), mover.axis.frame().turned(own),
              safe_sqrt(dot(own, own))}}};
  }

  template <class L, class F>
  static CHAINSWARM_FN L steered(const L& lifting, const Vec<F, 3>& /*velocity*/) {
    return lifting;
  }
  template <class L>
  static CHAINSWARM_FN L normalised(const L& lifting) {
    return {renormalised(lifting.direction), lifting.speed};
  }

  template <class Shape, class World, class F>
  static CHAINSWARM_FN Handover<Lifting<F, 3>, F> lift(World& world, const Meeting<F, 3>& meeting,
                                                       const Lifting<F, 3>& incoming,
                                                       const Stream<F>& stream,
                                                       const Params& params) {
    const auto closing_motion = [&](Word<F> body, const Vec<F, 3>& arm) {
      const F inverse_arm(params.own<RigidOwn>().inverse_arm);
      const Frame<F, 3> frame = Shape::template orientation_of<F>(world, body, params).frame();
      const Vec<F, 3> lever = frame.own(cross(arm, meeting.normal));
      return with_speed(joined(meeting.normal, inverse_arm * lever));
    };
    const auto [our_axis, our_gain] = closing_motion(meeting.mover, meeting.mover_arm);
    const auto [their_axis, their_gain] = closing_motion(meeting.target, meeting.target_arm);
    const Vec<F, kParts> ours = incoming.speed * incoming.direction;
    const Vec<F, kParts> theirs =
        joined(values_in<F, 3>(world.row(velocity_row(params.rows, meeting.target))),
               values_in<F, 3>(world.row(spin_row(params.rows, meeting.target))));
    const F closing = dot(ours, our_axis);
    const F exchanged = closing - dot(theirs, their_axis);

    const Mask<F> passes = passes_on(stream.draw(Purpose::kLifting)[0], our_gain, their_gain);
    const Vec<F, kParts> left = add_scaled(-exchanged, our_axis, ours);
    set_motion<F>(world, meeting.happens && passes, meeting.mover, velocity_of(left), spin_of(left),
                  params);
    return {with_speed(select(passes, add_scaled(exchanged, their_axis, theirs),
                              add_scaled(-2.0F * closing, our_axis, ours))),
            passes, meeting.centres_along_normal / (our_gain + their_gain)};
  }

  // No set of interactions that has convex bodies has a field or a wall.
  template <class L, class F>
  static L rebounded(const L& lifting, const Vec<F, 3>& normal);
  template <class L, class F>
  static Handover<L, F> reflected(const L& lifting, const Vec<F, 3>& normal, const Vec<F, 3>& arm,
                                  const Params& params);

  // It is 1 / (d <max(0, v.n)>), for unit vectors v of as many parts as the motion has.
  static constexpr double virial_factor(int /*dimensions*/) {
    return Spins == 2 ? 16.0 / 9 : 5 * 0.39269908169872415481;
  }

 private:
  template <class F>
  static CHAINSWARM_FN Vec<F, kParts> joined(const Vec<F, 3>& velocity, const Vec<F, 3>& spin) {
    Vec<F, kParts> motion;
    for_index<3>([&](int k) { motion[k] = velocity[k]; });
    for_index<Spins>([&](int k) { motion[3 + k] = spin[kFirstSpin + k]; });
    return motion;
  }
  template <class F>
  static CHAINSWARM_FN Vec<F, 3> velocity_of(const Vec<F, kParts>& motion) {
    return make_vec<F, 3>([&](int k) { return motion[k]; });
  }
  template <class F>
  static CHAINSWARM_FN Vec<F, 3> spin_of(const Vec<F, kParts>& motion) {
    auto spin = make_vec<F, 3>([](int /*axis*/) { return F(0.0F); });
    for_index<Spins>([&](int k) { spin[kFirstSpin + k] = motion[3 + k]; });
    return spin;
  }

  template <class F>
  static CHAINSWARM_FN FreeMotion<F, kParts> with_speed(const Vec<F, kParts>& motion) {
    const F speed = safe_sqrt(dot(motion, motion));
    return {(1.0F / speed) * motion, speed};
  }
};

}  // namespace chainswarm
