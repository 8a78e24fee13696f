#include "host/config/fitting.hpp"
#include "host/model/bodies.hpp"
#include "src/geometry/plane.hpp"
#include "src/measure/orientation.hpp"
#include "src/shapes/solids.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

Vector in_double(const Vec<float, 3>& v) { return {v[0], v[1], v[2]}; }

Quaternion random_turn(Dice& dice) {
  return Quaternion{dice.gaussian(), {dice.gaussian(), dice.gaussian(), dice.gaussian()}}
      .normalised();
}

std::vector<Site> random_spheres(Dice& dice, std::size_t count) {
  std::vector<Site> spheres(count);
  for (Site& site : spheres)
    site = {dice.between(-1, 1), dice.between(-1, 1), dice.between(0.2, 1), dice.between(-1, 1)};
  return spheres;
}

}  // namespace

TEST_CASE("planes are right-handed, and their normals uniform", "[src]") {
  constexpr int kPlanes = 100000;
  Dice dice(1);
  Vector shadows;
  for (int i = 0; i < kPlanes; ++i) {
    const auto plane = Plane<float>::numbered(i < 2 ? 0U - i : dice.word());
    const Vector normal = in_double(plane.normal);
    if (norm(cross(in_double(plane.first), in_double(plane.second)) - normal) > 1e-6 ||
        std::abs(norm(normal) - 1) > 1e-6)
      FAIL("plane " << i);
    for (int k = 0; k < 3; ++k)
      shadows[k] += std::sqrt(std::max(0.0, 1 - normal[k] * normal[k])) / kPlanes;
  }
  const double error = std::sqrt((2.0 / 3 - kPi * kPi / 16) / kPlanes);
  for (int k = 0; k < 3; ++k) CHECK(std::abs(shadows[k] - kPi / 4) < 4 * error);
}

TEST_CASE("a body turns as a quaternion says, and no number of turns bends or mirrors it",
          "[src]") {
  Dice dice(2);
  auto body = Triad<float>::of(row_of_quaternion<float>({1U << 22U, 0, 0, 0}));
  for (int i = 0; i < 300000; ++i) {
    const auto axis = uniform_direction<float, 3>(dice.word(), dice.word());
    const auto tangent = static_cast<float>(std::pow(10, dice.between(-8, 0)));
    const Quaternion turn = Quaternion::about(unit(in_double(axis)), 2 * std::atan(tangent));
    const Triad<float> next = body.after(1.0F, tangent * axis);
    const Vector x = in_double(next.x_axis);
    const Vector y = in_double(next.y_axis);
    if (std::max({norm(x - turn.turned(in_double(body.x_axis))),
                  norm(y - turn.turned(in_double(body.y_axis))),
                  norm(cross(x, y) - in_double(next.z_axis)), std::abs(norm(x) - 1),
                  std::abs(dot(x, y))}) > 1.5e-6)
      FAIL("turn " << i);
    body = next;
  }
  CHECK(body.after(1.0F, {}).stored.component == body.stored.component);
}

TEST_CASE("a turn is found again from its axes, and from a body's sites", "[host]") {
  Dice dice(3);
  for (int i = 0; i < 2000; ++i) {
    const Quaternion turn =
        i < 3 ? Quaternion{0, {i == 0 ? 1.0 : 0, i == 1 ? 1.0 : 0, i == 2 ? 1.0 : 0}}
              : random_turn(dice);
    const Quaternion again = Quaternion::of_axes(turn.turned({1, 0, 0}), turn.turned({0, 1, 0}));
    REQUIRE(norm(again.turned({1, 2, 3}) - turn.turned({1, 2, 3})) < 1e-12);

    std::vector<Vector> own;
    std::vector<Vector> seen;
    for (const Site& site : random_spheres(dice, 2 + dice.below(15))) {
      own.push_back(i % 3 == 0 ? Vector{site.x, 0, 0} : site.place());
      seen.push_back(turn.turned(own.back()) + Vector{5, 6, 7});
    }
    const Quaternion fitted = best_turn(own, seen);
    for (std::size_t k = 1; k < own.size(); ++k)
      REQUIRE(norm(fitted.turned(own[k] - own[0]) - (seen[k] - seen[0])) < 1e-6);
  }
}

TEST_CASE("the volume of overlapping spheres counts overlaps once, however they lie", "[host]") {
  Dice dice(4);
  for (int i = 0; i < 20; ++i) {
    const double bond = dice.between(0, 2);
    const Vector end = i == 0 ? Vector{bond, 0, 0} : random_turn(dice).turned({bond, 0, 0});
    const double exact = 4 * kPi / 3 * (1 + 0.75 * bond - bond * bond * bond / 16);
    CHECK(std::abs(volume_of_union({{0, 0, 1, 0.0}, {end.x, end.y, 1, end.z}}) / exact - 1) < 1e-7);

    std::vector<Site> spheres = random_spheres(dice, 1 + dice.below(8));
    const double volume = volume_of_union(spheres);
    const Quaternion turn = random_turn(dice);
    for (Site& site : spheres) {
      const Vector place = turn.turned(site.place());
      site = {place.x, place.y, site.radius, place.z};
    }
    CHECK(std::abs(volume_of_union(spheres) / volume - 1) < 1e-6);
  }
}

TEST_CASE("the axis of a shape is a rod's length, or a plate's normal", "[host]") {
  const auto axis = [](const char* sites) { return shape_axis_of(parse_sites(sites, "")); };
  CHECK(std::abs(std::pow(axis("0,1,1,1;0,-1,-1,1").value_or(Vector{}).z, 2) - 0.5) < 1e-9);
  CHECK(std::abs(axis("1,0,0,1;0,1,0,1;-1,0,0,1;0,-1,0,1").value_or(Vector{}).z) > 1 - 1e-9);
  CHECK(!axis("1,1,1,1;1,-1,-1,1;-1,1,-1,1;-1,-1,1,1"));
}

TEST_CASE("the nematic order is right where eigenvalues meet", "[src]") {
  CHECK(std::abs(nematic_order({1, 0, 0, 0, 0}) - 1) < 1e-7);     // all along x
  CHECK(std::abs(nematic_order({0, 0, 0, 0, 0}) - 0.25) < 1e-7);  // evenly within a plane
  CHECK(nematic_order({0, 0, 0, 0, 1.0 / 3}) < 1e-7);
}

}  // namespace chainswarm::test
