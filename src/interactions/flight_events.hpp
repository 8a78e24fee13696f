// When a convex body in free flight first meets another (docs/method.md, "Convex bodies").
//
// Each neighbour gets a first time, before which it cannot be met. The earliest ones are then
// followed from plane to plane, until they are met or it is too late. A pair's times depend on that
// pair alone, so the bits do not depend on which others an engine has found first.
#pragma once

#include "src/hulls/tilting.hpp"
#include "src/shapes/shape.hpp"

namespace chainswarm {

// The least of the words that it is given, in order.
template <class F, int Size>
struct LeastWords {
  static constexpr std::uint32_t kEmpty = ~0U;

  Vec<Word<F>, Size> words = make_vec<Word<F>, Size>([](int /*k*/) { return Word<F>(kEmpty); });

  CHAINSWARM_FN void add(Word<F> word) {
    for_index<Size>([&](int k) {
      const Word<F> lesser = min(words[k], word);
      word = word ^ words[k] ^ lesser;
      words[k] = lesser;
    });
  }
  CHAINSWARM_FN void drop_first(Mask<F> mask) {
    for_index<Size - 1>([&](int k) { words[k] = select(mask, words[k + 1], words[k]); });
    words[Size - 1] = select(mask, Word<F>(kEmpty), words[Size - 1]);
  }
};

template <class Core, class Shape, class F, class World, class Paths>
class FlightEvents {
  static_assert(IsFlyingCore<Core, F>);

  // A neighbour's key is its first time, rounded down, with its site in the lowest bits.
  static constexpr std::uint32_t kSiteBits = 12;
  static constexpr std::uint32_t kOfSite = (1U << kSiteBits) - 1;
  using Keys = LeastWords<F, Core::kQueued>;

  // A pair that has needed so many planes ends the step, with no event.
  static constexpr std::uint32_t kMostPlanes = 24;

 public:
  CHAINSWARM_FN FlightEvents(World& world, Word<F> mover, const PoseOf<Shape, F>& pose,
                             const Paths& paths, const Params& params)
      : world_(world), mover_(mover), pose_(pose), paths_(paths), params_(params) {
    CHAINSWARM_EXPECT(params.sites <= 1U << kSiteBits);
  }

  // If the queue has run out too soon, another search fills it with the keys that follow.
  CHAINSWARM_FN void offer(Mask<F> wanted, F length, Event<F>& earliest) {
    Word<F> least_key(0U);
    CHAINSWARM_NO_UNROLL
    do {
      const Keys keys = keys_from(wanted, least_key, length);
      const Word<F> last = keys.words[Core::kQueued - 1];
      follow(keys, earliest);
      earliest = world_.earliest(earliest);
      wanted = world_.total(one_if(is_in_time(last, earliest))) != 0U;
      least_key = min(last, Word<F>(Keys::kEmpty - 1)) + 1U;
    } while (world_.anyone(wanted));
  }

 private:
  static CHAINSWARM_FN Mask<F> is_in_time(Word<F> key, const Event<F>& earliest) {
    return (key & ~kOfSite) <= bits_of(earliest.progress);
  }

  [[nodiscard]] CHAINSWARM_FN Couple<F, 3> couple_with(Word<F> site,
                                                       const Point<F, 3>& centre) const {
    return {pose_.orientation.frame(),
            Shape::template orientation_of<F>(world_, site, params_).frame(),
            box_of(world_, params_).template separation<F, 3>(pose_.centre, centre),
            paths_.centre.spin};
  }

  // Calls visit(valid, site, couple) once for each body that the mover could meet.
  template <class Visit>
  CHAINSWARM_FN void for_each_candidate(Mask<F> wanted, F length, Visit visit) {
    const HullParams& hull = params_.hull;
    const auto& box = box_of(world_, params_);
    const OwnSites<F> own{mover_, 1};
    const Vec<F, 3> half_way = paths_.centre.shift(0.5F * length);
    const F drift = safe_sqrt(dot(half_way, half_way));
    if constexpr (Core::kIsLong) {
      // Their centres lie in a capsule round the rod. Each half of that fits in a ball.
      const F swing = 0.5F * hull.reach * length * paths_.centre.radians_per_length;
      const F capsule = hull.reach + 2 * hull.rounding + drift + swing;
      const F offset = 0.5F * hull.reach * (1.0F + capsule / (capsule + hull.reach));
      const Vec<F, 3> axis =
          pose_.orientation.frame().after(paths_.half_tangent(0.5F * length)).axes[0];
      CHAINSWARM_NO_UNROLL
      for (int end = 0; end < 2; ++end) {
        const Vec<F, 3> inwards = F(end == 0 ? 1.0F : -1.0F) * axis;
        const HalfWindow<F, 3> window{
            window_around<F, 3>(box.shifted(pose_.centre, add_scaled(-offset, inwards, half_way)),
                                {capsule + hull.reach - offset, 0}),
            inwards, offset + kWindowMargin};
        world_.for_each_near(wanted, window, own,
                             [&](Mask<F> valid, Word<F> site, const Point<F, 3>& centre) {
                               const Couple<F, 3> couple = couple_with(site, centre);
                               const Mask<F> is_behind = dot(couple.apart - half_way, axis) < 0.0F;
                               visit(valid && (end == 0 ? is_behind : !is_behind), site, couple);
                             });
      }
    } else {
      world_.for_each_near(wanted,
                           window_around<F, 3>(box.shifted(pose_.centre, half_way),
                                               {params_.pairs.range + drift, 0}),
                           own, [&](Mask<F> valid, Word<F> site, const Point<F, 3>& centre) {
                             visit(valid, site, couple_with(site, centre));
                           });
    }
  }

  CHAINSWARM_FN Keys keys_from(Mask<F> wanted, Word<F> least_key, F length) {
    const HullParams& hull = params_.hull;
    Keys keys;
    for_each_candidate(
        wanted, length, [&](Mask<F> valid, Word<F> site, const Couple<F, 3>& couple) {
          const F time =
              first_time(Core::guess(couple, hull), paths_.centre.velocity, couple.spin, hull);
          const Word<F> key = (bits_of(time) & ~kOfSite) | site;
          keys.add(select(valid && least_key <= key, key, Word<F>(Keys::kEmpty)));
        });
    return keys;
  }

  // Engines differ in the candidates that they find needlessly, so none of those may end a step.
  [[nodiscard]] CHAINSWARM_FN Mask<F> all_find(const Couple<F, 3>& couple, F width) const {
    return width < 0.5F * kWindowMargin &&
           dot(couple.apart, couple.apart) < params_.pairs.range * params_.pairs.range;
  }

  CHAINSWARM_FN void follow(Keys keys, Event<F>& earliest) {
    const HullParams& hull = params_.hull;
    const Vec<F, 3>& velocity = paths_.centre.velocity;
    Mask<F> is_busy(false);
    Word<F> site = mover_;
    Word<F> planes(0U);
    F time(0.0F);
    CHAINSWARM_NO_UNROLL
    while (true) {
      const Mask<F> takes_next = !is_busy && is_in_time(keys.words[0], earliest);
      site = select(takes_next, keys.words[0] & kOfSite, site);
      time =
          select(takes_next, from_bits(keys.words[0] & ~kOfSite), select(is_busy, time, F(0.0F)));
      planes = select(takes_next, Word<F>(1U), planes + 1U);
      keys.drop_first(takes_next);
      is_busy = is_busy || takes_next;
      if (!any(is_busy)) return;

      Couple<F, 3> couple = couple_with(site, position_of(world_, site));
      couple.mover = couple.mover.after(paths_.half_tangent(time));
      couple.apart = add_scaled(-time, velocity, couple.apart);
      const TiltingPlane<F> parting = Core::parting(couple, is_busy, hull);
      const Mask<F> meets = is_meeting(couple, velocity, parting, hull);
      const Mask<F> ends = meets || (kMostPlanes <= planes && all_find(couple, parting.width));
      earliest.offer(is_busy && ends, time,
                     select(meets, site << Shape::kSiteBits, Word<F>(kFirstWithoutTarget)));
      is_busy = is_busy && !ends;
      if (any(is_busy)) {
        // A tilting plane can lapse at once, as the closest features change. Far bodies then have a
        // still one, and for close ones the least step of a float keeps the time going.
        const F lasts = max(lasting_time(couple, velocity, parting, hull),
                            first_time<F>(parting, velocity, couple.spin, hull));
        time = max(time + lasts, from_bits(bits_of(time) + 1U));
      }
      is_busy = is_busy && time <= earliest.progress;
    }
  }

  World& world_;
  Word<F> mover_;
  const PoseOf<Shape, F>& pose_;
  const Paths& paths_;
  const Params& params_;
};

}  // namespace chainswarm
