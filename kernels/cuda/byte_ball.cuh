// A window's ball, for testing a site in three instructions.
//
// The top bytes of a site's coordinates share a word. One subtraction gives their distances from
// the centre, round the periodic box, and the card's dot product of bytes sums the squares.
#pragma once

#include <cuda_runtime.h>

#include "src/geometry/window.hpp"

namespace chainswarm::gpu {

// The top bytes of a point, in the low bytes of a word. The other bytes are of no use here.
template <int Dim>
__device__ __forceinline__ std::uint32_t top_bytes(const Point<float, Dim>& point) {
  const std::uint32_t xy = __byte_perm(point[0], point[1], 0x4073);
  if constexpr (Dim == 2) {
    return xy;
  } else {
    return __byte_perm(xy, point[2], 0x4710);
  }
}

// The most units that a length has along any axis. A ball of so many holds the true one.
CHAINSWARM_FN float most_units_per_length(const Box& box) {
  return max(max(box.units_per_length[0], box.units_per_length[1]), box.units_per_length[2]);
}

template <int Dim>
class ByteBall {
 public:
  __device__ __forceinline__ ByteBall(const Window<float, Dim>& window, float units_per_length) {
    // Both ends are cut to a byte, and all but the lowest byte may be borrowed from. With the
    // centre half a byte lower, those are off by at most 1.5, and the lowest by 1.
    constexpr float kRounding = Dim == 2 ? 1.81F : 2.35F;
    Point<float, Dim> centre = window.centre;
    for_index<Dim - 1>([&](int k) { centre[k + 1] -= 1U << 23U; });
    centre_ = top_bytes(centre) << kUnusedBits;
    const float radius = fma(window.radius, units_per_length * 0x1p-24F, kRounding);
    less_square_ = ~static_cast<int>(round_to_word(radius * radius));
  }

  // Shifts `found` up, and brings in a 1 if the site may lie inside.
  [[nodiscard]] __device__ __forceinline__ std::uint32_t noted(std::uint32_t found,
                                                               std::uint32_t site_bytes) const {
    const auto apart = static_cast<int>((site_bytes << kUnusedBits) - centre_);
    return __funnelshift_l(static_cast<std::uint32_t>(__dp4a(apart, apart, less_square_)), found,
                           1);
  }

  // The same for four sites in one load, the last first.
  [[nodiscard]] __device__ __forceinline__ std::uint32_t noted(
      std::uint32_t found, const std::uint32_t* four_sites) const {
    const uint4 four = *reinterpret_cast<const uint4*>(four_sites);
    return noted(noted(noted(noted(found, four.w), four.z), four.y), four.x);
  }

 private:
  static constexpr unsigned kUnusedBits = 32 - 8 * Dim;

  std::uint32_t centre_;
  int less_square_;
};

// A word whose lowest `count` bits are set, up to all of them.
__device__ __forceinline__ std::uint32_t low_bits(std::uint32_t count) {
  return __funnelshift_lc(~0U, 0U, count);
}

// Clears the highest bit that is set, and returns its place.
__device__ __forceinline__ std::uint32_t take_bit(std::uint32_t& bits) {
  const std::uint32_t place = 31 - __clz(static_cast<int>(bits));
  bits ^= 1U << place;
  return place;
}

}  // namespace chainswarm::gpu
