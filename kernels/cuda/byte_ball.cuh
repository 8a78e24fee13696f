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
  __device__ __forceinline__ ByteBall(const Window<float, Dim>& window, const Box& box)
      : radius_(fma(window.radius, most_units_per_length(box) * 0x1p-24F, kRounding)),
        less_square_(~static_cast<int>(round_to_word(radius_ * radius_))) {
    Point<float, Dim> centre = window.centre;
    for_index<Dim - 1>([&](int k) { centre[k + 1] -= 1U << 23U; });
    centre_ = top_bytes(centre) << kUnusedBits;
  }

  // It is negative if the site may lie inside.
  [[nodiscard]] __device__ __forceinline__ int excess(std::uint32_t site_bytes) const {
    return __dp4a(apart(site_bytes), apart(site_bytes), less_square_);
  }

 protected:
  static constexpr unsigned kUnusedBits = 32 - 8 * Dim;
  // Both ends are cut to a byte, and all but the lowest byte may be borrowed from. With the
  // centre half a byte lower, those are off by at most 1.5, and the lowest by 1.
  static constexpr float kRounding = Dim == 2 ? 1.81F : 2.35F;

  [[nodiscard]] __device__ __forceinline__ int apart(std::uint32_t site_bytes) const {
    return static_cast<int>((site_bytes << kUnusedBits) - centre_);
  }

  float radius_;

 private:
  int less_square_;
  std::uint32_t centre_;
};

// Two more instructions leave out what lies ahead.
template <int Dim>
class ByteHalfBall : ByteBall<Dim> {
  using Ball = ByteBall<Dim>;

 public:
  __device__ __forceinline__ ByteHalfBall(const HalfWindow<float, Dim>& window, const Box& box)
      : Ball(window, box) {
    constexpr float kLongest = 127;  // of the direction, whose components are each off by a half
    float least_units = box.units_per_length[0];
    for_index<Dim>([&](int k) { least_units = min(least_units, box.units_per_length[k]); });
    for_index<Dim>([&](unsigned k) {
      const float component = kLongest * least_units * box.length_per_unit[k] * window.direction[k];
      direction_ |= (round_to_word(component) & 0xffU) << (8 * k + Ball::kUnusedBits);
    });
    const float most = fma(window.most_ahead, kLongest * least_units * 0x1p-24F,
                           fma(0.87F, this->radius_, kLongest * Ball::kRounding + 1));
    // In a larger ball, a site far behind could wrap round and seem ahead.
    less_most_ = ~static_cast<int>(round_to_word(this->radius_ < 127 ? most : 0x1p20F));
  }

  [[nodiscard]] __device__ __forceinline__ int excess(std::uint32_t site_bytes) const {
    return Ball::excess(site_bytes) &
           __dp4a(this->apart(site_bytes), static_cast<int>(direction_), less_most_);
  }

 private:
  std::uint32_t direction_ = 0;
  int less_most_;
};

template <int Dim>
__device__ __forceinline__ ByteBall<Dim> in_bytes(const Window<float, Dim>& window,
                                                  const Box& box) {
  return {window, box};
}
template <int Dim>
__device__ __forceinline__ ByteHalfBall<Dim> in_bytes(const HalfWindow<float, Dim>& window,
                                                      const Box& box) {
  return {window, box};
}

// Shifts `found` up by four sites, the last first, and brings in a 1 for each that may lie inside.
template <class Ball>
__device__ __forceinline__ std::uint32_t noted(std::uint32_t found, const Ball& ball,
                                               const std::uint32_t* four_sites) {
  const uint4 four = *reinterpret_cast<const uint4*>(four_sites);
  const auto with = [&](std::uint32_t so_far, std::uint32_t site_bytes) {
    return __funnelshift_l(static_cast<std::uint32_t>(ball.excess(site_bytes)), so_far, 1);
  };
  return with(with(with(with(found, four.w), four.z), four.y), four.x);
}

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
