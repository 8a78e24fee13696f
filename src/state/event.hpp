// What ends a step of a chain.
#pragma once

#include <type_traits>

#include "src/math/number.hpp"

namespace chainswarm {

// An event's label says what it is. With a target, it is the site hit, followed by a few bits for
// the site of the mover that hits it. The labels of events without one lie above all those.
inline constexpr std::uint32_t kByAttraction = 1U << 29U;  // added if the target holds it back
inline constexpr std::uint32_t kFirstWithoutTarget = 1U << 30U;  // those of walls
inline constexpr std::uint32_t kFirstEdge = kFirstWithoutTarget + (1U << 16U);
inline constexpr std::uint32_t kClockRings =
    (1U << 31U) - 2;  // at a time that was drawn beforehand
inline constexpr std::uint32_t kNoEvent =
    (1U << 31U) - 1;  // the step is merely as long as it may be

template <class F>
struct Event {
  F progress;     // along the path, as src/geometry/paths.hpp measures it
  Word<F> label;  // ties go to the lowest

  [[nodiscard]] CHAINSWARM_FN Mask<F> has_target() const {
    return signed_less(label, Word<F>(kFirstWithoutTarget));
  }
  // Otherwise it comes at the end of the time that the step was allowed.
  [[nodiscard]] CHAINSWARM_FN Mask<F> is_on_the_way() const {
    return signed_less(label, Word<F>(kClockRings));
  }

  // The earliest wins. Progress is never negative, so its bits are in order.
  CHAINSWARM_FN void offer(Mask<F> valid, F other_progress, Word<F> other_label) {
    const Mask<F> earlier = valid && [&] {
      if constexpr (std::is_same_v<F, float>) {
        return Event{other_progress, other_label}.order() < order();
      } else {
        return signed_less(bits_of(other_progress) - one_if(signed_less(other_label, label)),
                           bits_of(progress));
      }
    }();
    progress = select(earlier, other_progress, progress);
    label = select(earlier, other_label, label);
  }

  // For one replica, a single comparison.
  [[nodiscard]] CHAINSWARM_FN std::uint64_t order() const {
    return std::uint64_t{bits_of(progress)} << 32U | label;
  }
};

}  // namespace chainswarm
