// Walls, inside the periodic box.
//
// A container begins at the box's origin. Behind each pair of walls lies a dead layer, so thick
// that nothing reaches across it. Positions and searches therefore need not know of walls at all.
#pragma once

#include "src/geometry/box.hpp"

namespace chainswarm {

enum class WallsId : std::uint8_t { kNone, kSlit, kBox, kBall };

// A wall as a point sees it.
template <class F, int Dim>
struct NearWall {
  std::uint32_t number;
  F distance;          // negative beyond it
  Vec<F, Dim> normal;  // outwards
};

struct Container {
  // The wall whose pressure is counted: the one at y = 0, or the round one.
  static constexpr std::uint32_t kFloor = 2;

  WallsId walls;
  float radius;  // of a ball
  // By axis. The first two are 0 where there are no walls.
  std::array<std::uint32_t, 3> end_units;
  std::array<std::uint32_t, 3> dead_middle_units;
  // The box's side over the container's, as a whole number and 2^-32nds.
  std::array<std::uint32_t, 3> stretch_whole;
  std::array<std::uint32_t, 3> stretch_fraction;

  [[nodiscard]] constexpr bool has_walls() const { return walls != WallsId::kNone; }
  [[nodiscard]] constexpr bool is_round() const { return walls == WallsId::kBall; }

  // How far along the container's side a coordinate lies, in 2^-32nds.
  template <int Axis, class W>
  [[nodiscard]] CHAINSWARM_FN W share_along(W units) const {
    if (end_units[Axis] == 0) return units;
    return multiply_wide(units, stretch_whole[Axis]).low +
           multiply_wide(units, stretch_fraction[Axis]).high;
  }

  template <class F, int Dim>
  [[nodiscard]] CHAINSWARM_FN Vec<F, Dim> to_centre(const Point<F, Dim>& point,
                                                    const Box& box) const {
    return box.separation<F, Dim>(
        point, make_vec<Word<F>, Dim>([&](int k) { return Word<F>(end_units[k] / 2); }));
  }

  // Calls visit(NearWall) for each.
  template <class F, int Dim, class Visit>
  CHAINSWARM_FN void for_each_wall(const Point<F, Dim>& point, const Box& box, Visit visit) const {
    if (is_round()) {
      const Vec<F, Dim> inwards = to_centre<F, Dim>(point, box);
      const F apart = safe_sqrt(dot(inwards, inwards));
      return visit(NearWall<F, Dim>{kFloor, radius - apart, (-1.0F / apart) * inwards});
    }
    CHAINSWARM_NO_UNROLL
    for (std::uint32_t number = 0; number < 2 * Dim; ++number) {
      const std::uint32_t axis = number / 2;
      if (end_units[axis] == 0) continue;
      Word<F> units = point[0];
      for_index<Dim - 1>([&](std::uint32_t k) { units = axis == k + 1 ? point[k + 1] : units; });
      const bool is_far = number % 2 == 1;
      const auto normal = make_vec<F, Dim>(
          [&](std::uint32_t k) { return F(k != axis ? 0.0F : (is_far ? 1.0F : -1.0F)); });
      visit(NearWall<F, Dim>{
          number, length_of<F>(is_far ? end_units[axis] - units : units, axis, box), normal});
    }
  }

 private:
  // A distance from a wall can be more than half the box, so it takes one more bit than a word has.
  template <class F>
  [[nodiscard]] CHAINSWARM_FN F length_of(Word<F> units, std::uint32_t axis, const Box& box) const {
    const Word<F> sign = select(units < dead_middle_units[axis], Word<F>(0U), Word<F>(1U << 31U));
    return signed_to_float((units >> 1U) | sign) * (2 * box.length_per_unit[axis]);
  }
};

}  // namespace chainswarm
