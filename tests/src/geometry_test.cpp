#include "src/reference/geometry.hpp"
#include "src/geometry/paths.hpp"
#include "src/geometry/plane.hpp"
#include "src/geometry/window.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

template <class Path, int Dim>
bool is_in_window(const Path& path, float length, const Vec<float, Dim>& target, const Box& box) {
  const Window<float, Dim> window =
      window_of<float>(Point<float, Dim>{}, path.reach(length, 2.0F), {2.5F, 0.5F}, box);
  const Point<float, Dim> point = box.shifted(Point<float, Dim>{}, target);
  const Vec<float, Dim> apart = box.separation<float, Dim>(window.centre, point);
  return dot(apart, apart) < std::pow(window.radius - window.shrinks_by, 2);
}

TEST_CASE("whatever a line or a body's site can hit lies inside its window", "[src]") {
  Dice dice(8);
  const Box box = params_of(spec("shape=spheres particles=999 density=0.1")).box;
  std::array<int, 3> hits{};
  for (int i = 0; i < 200000; ++i) {
    const auto length = static_cast<float>(dice.between(0, i % 2 == 0 ? 0.5 : 4));
    const auto direction = [&] { return uniform_direction<float, 3>(dice.word(), dice.word()); };
    const Line<float, 3> line{direction()};
    const Vec<float, 3> ahead = static_cast<float>(dice.between(1, 2 + length)) * direction();
    if (line.contact(ahead, 4.0F) <= length) {
      ++hits[0];
      if (!is_in_window(line, length, ahead, box)) FAIL("a line, in trial " << i);
    }
    const Arc<float, false> arc{
        random_target(dice, 0.01, 1.5),
        static_cast<float>(dice.between(-1, 1)) * kLargestBendRadians / length};
    const Vec<float, 2> target = random_target(dice, 2, 2 + length);
    if (arc.collision(target, 4.0F) <= arc.progress(length)) {
      ++hits[1];
      if (!is_in_window(arc, length, target, box)) FAIL("an arc, in trial " << i);
    }
    const Plane<float> plane = Plane<float>::numbered(dice.word());
    const Vec<float, 3> velocity = plane.in_space(arc.direction);
    const Arc<float, false, 3> tilted{velocity, arc.curvature, cross(plane.normal, velocity)};
    if (dot(ahead, ahead) >= 4 && tilted.collision(ahead, 4.0F) <= tilted.progress(length)) {
      ++hits[2];
      if (!is_in_window(tilted, length, ahead, box)) FAIL("an arc in space, in trial " << i);
    }
  }
  CHECK(std::ranges::min(hits) > 4000);
}

TEST_CASE("an arc's collision is where trigonometry puts it, and inside the window", "[src]") {
  Dice dice(4);
  const Box box = params_of(spec("shape=disks particles=64 density=0.3")).box;
  int hits = 0;
  for (int i = 0; i < 200000; ++i) {
    const Arc<float> arc{unit_circle<float>(dice.word()), awkward_curvature(dice)};
    const float length =
        std::min(2.0F, kLargestBendRadians / std::max(std::abs(arc.curvature), 1e-3F));
    const Vec<float, 2> target = random_target(dice, 2.00001, i % 2 == 0 ? 2.01 : 4);
    const reference::Path path(unit({arc.direction[0], arc.direction[1]}), arc.curvature);
    const Vector to{target[0], target[1]};

    const float progress = arc.collision(target, 4.0F);
    if (progress > arc.progress(length)) {
      if (path.length_to(to, 2 - 1e-5) < length - 1e-5) FAIL("missed a collision in trial " << i);
      continue;
    }
    ++hits;
    const Vector end = path.position(arc.length(progress));
    const Vec<float, 2> shift = arc.shift(progress);
    const Vec<float, 2> heading = arc.direction_after(progress);
    const bool right =
        std::abs(norm(to - end) - 2) < 3e-6 && norm(end - Vector{shift[0], shift[1]}) < 3e-6 &&
        norm(path.direction(arc.length(progress)) - Vector{heading[0], heading[1]}) < 3e-6 &&
        path.length_to(to, 2 - 1e-5) >= arc.length(progress);
    if (!right || !is_in_window(arc, length, target, box)) FAIL("wrong collision in trial " << i);
  }
  CHECK(hits > 40000);
}

TEST_CASE("an arc in space meets spheres and walls where trigonometry has them", "[src]") {
  Dice dice(9);
  const auto direction = [&] { return uniform_direction<float, 3>(dice.word(), dice.word()); };
  const auto plain = [](const Vec<float, 3>& v) { return Vector{v[0], v[1], v[2]}; };
  std::array<int, 3> hits{};
  for (int i = 0; i < 20000; ++i) {
    const Vec<float, 3> axis = direction();
    const Vec<float, 3> velocity = cross(axis, direction());
    const Arc<float, false, 3> arc{velocity, awkward_curvature(dice), cross(axis, velocity)};
    const double speed = norm(plain(velocity));
    const reference::Path path(unit(plain(velocity)), arc.curvature / speed, plain(axis));
    const float longest =
        std::min(2.0F, kLargestBendRadians / std::max(std::abs(arc.curvature), 1e-3F));

    // `room` is how far a point is from what it must not enter.
    const auto check = [&](int kind, float progress, auto room) {
      const bool is_hit = progress < arc.progress(longest);
      const double length = speed * (is_hit ? arc.length(progress) : longest);
      for (int step = 0; step <= 20; ++step) {
        if (room(path.position(length * step / 20)) < -1e-5) FAIL("passed " << kind << " in " << i);
      }
      if (is_hit && room(path.position(length)) > 1e-5)
        FAIL("no contact with " << kind << " in " << i);
      hits[kind] += is_hit ? 1 : 0;
    };
    const Vec<float, 3> normal = direction();
    const auto gap = static_cast<float>(i % 2 == 0 ? 0 : dice.between(0, 1));
    const Vec<float, 3> target = (2.00001F + gap) * normal;
    const Vec<float, 3> centre = (gap - 6) * normal;
    check(0, arc.collision(target, 4.0F), [&](Vector at) { return norm(at - plain(target)) - 2; });
    check(1, arc.to_plane(normal, gap), [&](Vector at) { return gap - dot(at, plain(normal)); });
    check(2, arc.escape(centre, 36.0F), [&](Vector at) { return 6 - norm(at - plain(centre)); });
  }
  CHECK(std::ranges::min(hits) > 3000);
}

TEST_CASE("head-on, grazing and overlapping contacts", "[src]") {
  const Line<float, 2> line{{1, 0}};
  const Arc<float> straight{{1, 0}, 0};
  const auto both = [&](float x, float y) {
    CHECK(std::abs(line.collision({x, y}, 4.0F) - straight.collision({x, y}, 4.0F)) < 1e-3F);
    return line.collision({x, y}, 4.0F);
  };
  CHECK(both(3, 0) == 1);
  CHECK(both(2, 0) == 0);
  CHECK(both(1.9999999F, 0) == 0);
  CHECK(both(-1.9999999F, 0) == kNever);
  CHECK(both(1, 2.00001F) == kNever);
  CHECK(std::abs(both(1, 1.99999F) - 0.9937F) < 1e-3F);
}

TEST_CASE("a circling site can hit again the one that it is leaving", "[src]") {
  const Vec<float, 2> behind = 2.0F * unit_circle<float>(0x48000000U);  // a little past abeam
  CHECK(Arc<float>{{1, 0}, 1}.collision(behind, 4.0F) < 1);
  CHECK(Arc<float>{{1, 0}, -1}.collision(behind, 4.0F) == kNever);
}

}  // namespace chainswarm::test
