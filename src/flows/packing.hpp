// Makes a start from overlapping particles: each in turn steps out of its neighbours.
//
// This is Gauss and Seidel's relaxation of soft springs, overshooting to converge sooner. It runs
// as a flow so that every engine has it. `stalled_steps` counts the particles in a row that
// overlapped nothing. After a whole sweep of those they stand still, and a second such sweep ends
// the leg.
#pragma once

#include "src/bodies.hpp"
#include "src/flows/flow.hpp"
#include "src/metropolis.hpp"

namespace chainswarm {

struct Packing : Flow {
  static constexpr FlowId kId = FlowId::kPacking;
  static constexpr bool kFlows = false;
  static constexpr bool kGeneralOnly = true;

  template <class Shape, class F, class World>
  static CHAINSWARM_FN void relax(Chain<F>& chain, World& world, Mask<F> running,
                                  const Stream<F>& stream, const Params& params) {
    constexpr int kDim = Shape::kDim;
    // A fifth more would not converge at all.
    constexpr float kOvershoot = Shape::kHasAngle ? 1.4F : 1.7F;
    // Pushes are summed as integers. Contacts are counted in three fields of one word.
    const float units = 0x1p26F / params.range;
    constexpr std::uint32_t kOverlap = 1U << 10U;
    constexpr std::uint32_t kDeep = 1U << 20U;

    // The springs shorten with time, in case the system has no room for them, and the steps too.
    const F fade = 1.0F / fma(chain.turned, F(1.0F / 256), F(1.0F));
    const F roomy = fma(F(params.roomy - params.too_close), fade, F(params.too_close));
    const auto pose = Shape::template load<F>(world, chain.active, params);
    const Vec<F, kDim> axis = Shape::template axis<F>(pose, params);
    auto push = make_vec<Word<F>, kDim>([](int /*axis*/) { return Word<F>(0U); });
    Word<F> torque(0U);
    Word<F> contacts(0U);
    for_each_neighbour<Shape, General, F>(
        world, running, chain.active, pose, params.roomy, params,
        [&](Mask<F> valid, int k, const Vec<F, kDim>& separation, F contact) {
          const F distance = safe_sqrt(dot(separation, separation));
          const Mask<F> touches = valid && distance < roomy * contact;
          const Vec<F, kDim> force =
              select(touches, units * (1.0F - roomy * contact / distance), F(0.0F)) * separation;
          for_index<kDim>([&](int i) { push[i] = push[i] + round_to_word(force[i]); });
          if constexpr (Shape::kHasAngle)
            torque = torque +
                     round_to_word(params.inverse_arm * cross(Shape::arm(axis, k, params), force));
          const Word<F> depth = select(
              distance < 0.8F * contact, Word<F>(kDeep + kOverlap + 1),
              select(distance < params.too_close * contact, Word<F>(kOverlap + 1), Word<F>(1U)));
          contacts = contacts + select(touches, depth, Word<F>(0U));
        });
    contacts = world.total(contacts);
    const Mask<F> overlaps = running && Word<F>(kOverlap) <= contacts;
    const Mask<F> moves = overlaps || (running && chain.stalled_steps < params.particles);
    const F stiffness = fma(signed_to_float(contacts & (kOverlap - 1)), F(kDim == 2 ? 0.5F : 0.36F),
                            F(Shape::kHasAngle ? 0.9F : 0.7F));
    const F step = fma(fade, F(0.4F / units), F((kOvershoot - 0.4F) / units)) / stiffness;
    const auto bounded = [](F value, float limit) { return max(min(value, F(limit)), F(-limit)); };
    auto shift = make_vec<F, kDim>([&](int i) {
      return bounded(step * signed_to_float(world.total(push[i])), 0.9F * params.range);
    });
    Word<F> turn(0U);
    if constexpr (Shape::kHasAngle) {
      turn = round_to_word(
          kUnitsPerRadian *
          bounded(step * params.inverse_arm * signed_to_float(world.total(torque)), 1));
      // Bodies that cross are in a local minimum, which a random jump gets them out of.
      const Mask<F> crossed = moves && Word<F>(kDeep) <= contacts && chain.turned > 8.0F;
      if (any(crossed)) {
        const RandomWords<F> words = stream.draw(Purpose::kProposal);
        const Mask<F> jumps = crossed && (words[3] & 7U) == 0U;
        turn = select(jumps, words[2], turn);
        for_index<kDim>([&](int i) {
          shift[i] = select(jumps, 0.9F * params.range * symmetric_uniform<F>(words[i]), shift[i]);
        });
      }
    }
    Shape::template store<F>(world, moves, chain.active,
                             Shape::template displaced<F>(pose, shift, turn, params), params);

    chain.stalled_steps = select(overlaps, Word<F>(0U), chain.stalled_steps + one_if(running));
    chain.until_leg_end.set_where(running && Word<F>(2 * params.particles) <= chain.stalled_steps,
                                  Counter<F>::of(0));
    const Word<F> next = chain.active + Shape::sites(params);
    const Mask<F> wraps = running && next == params.sites;
    chain.active = select(wraps, Word<F>(0U), select(running, next, chain.active));
    chain.turned = select(wraps, chain.turned + 1.0F, chain.turned);  // counts sweeps here
  }
};

}  // namespace chainswarm
