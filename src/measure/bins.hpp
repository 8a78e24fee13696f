// The bins of a sample's counts: of the profile, and of g(r).
#pragma once

#include "src/measure/correlator.hpp"
#include "src/measure/measures.hpp"
#include "src/state/params.hpp"

namespace chainswarm {

// What to add to y so that a slab, which wanders, lies in the middle of the box.
CHAINSWARM_FN std::uint32_t profile_shift(const Measures& measures, const TermSums& sums) {
  if (measures.slab_term == 0) return 0;
  const auto cosine = static_cast<float>(sums[measures.slab_term]);
  const auto sine = static_cast<float>(sums[measures.slab_term + 1]);
  const float tangent = min(abs(cosine), abs(sine)) / max(max(abs(cosine), abs(sine)), 1.0F);
  std::uint32_t angle = round_to_word(tangent * atan_ratio(tangent) * kUnitsPerRadian);
  if (abs(sine) > abs(cosine)) angle = (1U << 30U) - angle;
  if (cosine < 0) angle = (1U << 31U) - angle;
  return (1U << 31U) + (sine < 0 ? angle : 0U - angle);
}

template <int Dim>
CHAINSWARM_FN int profile_bin(const Point<float, Dim>& point, std::uint32_t shift,
                              const Params& params, int bins) {
  const Container& container = params.container;
  const auto count = static_cast<std::uint32_t>(bins);
  if (!container.is_round())
    return static_cast<int>(multiply_wide(container.share_along<1>(point[1] + shift), count).high);
  const Vec<float, Dim> inwards = container.to_centre<float>(point, params.box);
  const float share = safe_sqrt(dot(inwards, inwards)) / container.radius;
  return static_cast<int>(
      min(static_cast<std::uint32_t>(share * static_cast<float>(bins)), count - 1));
}

// The bin of g(r) that two sites fall in. It can lie beyond the last one.
template <int Dim>
CHAINSWARM_FN int pair_bin(const Point<float, Dim>& a, const Point<float, Dim>& b, const Box& box) {
  const Vec<float, Dim> separation = box.separation<float, Dim>(a, b);
  return static_cast<int>(safe_sqrt(dot(separation, separation)) * kPairBinsPerLength);
}

}  // namespace chainswarm
