// Convex bodies: their measures, and the planes between two of them beside the gap by brute force.
#include "host/model/convex.hpp"
#include "host/model/params.hpp"
#include "src/hulls/polygons.hpp"
#include "src/hulls/polyhedra.hpp"
#include "src/reference/geometry.hpp"
#include "src/state/hull_gap.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

Quaternion any_turn(Dice& dice, int dimensions) {
  if (dimensions == 2) return Quaternion::about({0, 0, 1}, dice.between(0, 2 * kPi));
  return Quaternion{dice.gaussian(), {dice.gaussian(), dice.gaussian(), dice.gaussian()}}
      .normalised();
}

Vector any_vector(Dice& dice, int dimensions) {
  return {dice.gaussian(), dice.gaussian(), dimensions == 3 ? dice.gaussian() : 0};
}

// Points of an ellipsoid are all corners.
Vertices any_vertices(Dice& dice, int dimensions) {
  while (true) {
    Vertices vertices{dimensions, std::vector<Vector>(dimensions + 1 + dice.below(9))};
    const Vector axes{1, dice.between(0.4, 1), dice.between(0.4, 1)};
    for (Vector& place : vertices.places) {
      place = unit(any_vector(dice, dimensions));
      for (int k = 0; k < dimensions; ++k) place[k] *= axes[k];
    }
    if (refusal([&] { return Hull(vertices, 0); }) == "(accepted)") return vertices;
  }
}

// Two bodies, the first of which flies, or in the plane circles.
template <int Dim>
class Flyby {
 public:
  // A third are all but aligned, as in a crystal.
  Flyby(const Configuration& system, Dice& dice)
      : velocity(0.6 * any_vector(dice, Dim)),
        spin((0.6 / system.params().hull.reach) *
             (Dim == 3 ? any_vector(dice, 3) : Vector{0, 0, dice.gaussian()})),
        system_(system),
        first_(any_turn(dice, Dim)),
        second_(dice.below(3) > 0 ? any_turn(dice, Dim)
                                  : Quaternion::about(unit(Dim == 3 ? any_vector(dice, 3) : spin),
                                                      std::pow(10, dice.between(-9, -1))) *
                                        first_),
        apart_(system.params().pairs.range * unit(any_vector(dice, Dim))) {
    // They come closer, until their gap is anything down to rounding.
    const double wanted = std::pow(10, dice.between(-7, -0.5));
    for (int round = 0; round < 30; ++round) {
      const HullGap gap = gap_at(0);
      apart_ = apart_ - (gap.width() - wanted) / dot(gap.normal(), apart_) * apart_;
    }
  }

  [[nodiscard]] HullGap gap_at(double time) const {
    Particle first;
    Particle second;
    first.orient(Quaternion::about(unit(spin), time * norm(spin)) * first_);
    second.orient(second_);
    const reference::Path path(unit(velocity), Dim == 2 ? spin.z / norm(velocity) : 0);
    return {system_, first, second, apart_ - path.position(time * norm(velocity))};
  }

  template <int Size = Dim>
  static Vec<float, Size> in_single(Vector vector) {
    return make_vec<float, Size>(
        [&](int k) { return static_cast<float>(vector[Size == 1 ? 2 : k]); });
  }

  [[nodiscard]] Couple<float, Dim> couple() const {
    Couple<float, Dim> found{{}, {}, in_single(apart_), in_single<Dim == 2 ? 1 : 3>(spin)};
    for (int k = 0; k < Dim; ++k) {
      Vector axis;
      axis[k] = 1;
      found.mover.axes[k] = in_single(first_.turned(axis));
      found.target.axes[k] = in_single(second_.turned(axis));
    }
    return found;
  }

  Vector velocity;
  Vector spin;

 private:
  const Configuration& system_;
  Quaternion first_;
  Quaternion second_;
  Vector apart_;
};

template <class Core>
double promised_time(const Couple<float, 2>& couple, const Vec<float, 2>& velocity,
                     const HullParams& hull) {
  const Arc<float, false> path{velocity, couple.spin[0]};
  return path.length(
      std::min(Core::lasting_progress(couple, path, Core::best_line(couple, hull), hull),
               path.progress(kLargestBendRadians / std::abs(path.curvature))));
}

template <class Core>
double promised_time(const Couple<float, 3>& couple, const Vec<float, 3>& velocity,
                     const HullParams& hull) {
  const TiltingPlane<float> parting = Core::parting(couple, true, hull);
  return std::max({lasting_time(couple, velocity, parting, hull),
                   first_time<float>(parting, velocity, couple.spin, hull),
                   first_time(Core::guess(couple, hull), velocity, couple.spin, hull)});
}

template <class Core, int Dim>
void check_planes(const std::string& body, Dice& dice) {
  INFO(body);
  const Params params = params_of(spec(body + " particles=64 density=0.001"));
  const HullParams& hull = params.hull;
  const Swarm one(params, {}, {0, 1}, 0);
  const Configuration system(params, one.positions.data());
  for (int trial = 0; trial < (hull.edges > 12 && Dim == 3 ? 20 : 200); ++trial) {
    const Flyby<Dim> flyby(system, dice);
    const Couple<float, Dim> couple = flyby.couple();
    const auto velocity = Flyby<Dim>::in_single(flyby.velocity);
    const auto parting = Core::parting(couple, true, hull);
    // Sharp edges that are all but parallel leave the angle of their plane in doubt.
    const double doubt =
        Dim == 3 && hull.rounding == 0 ? 1e-7 / kLeastSine * std::abs(parting.width) : 0;
    // Between rods the plane leans by the rounding error of a place on them, over their width. With
    // their length as a lever, that narrows the gap, which is safe.
    const double leaning = hull.vertices == 2 ? 0x1p-23 * hull.reach * hull.reach : 0;
    const double excess = parting.width - flyby.gap_at(0).width();
    if (std::max(excess, -excess - leaning) > hull.tolerance + doubt)
      FAIL("trial " << trial << ": the gap is " << flyby.gap_at(0).width() << ", not "
                    << parting.width);
    const double time = promised_time<Core>(couple, velocity, hull);
    for (const double share : {0.1, 0.3, 0.6, 1.0}) {
      if (!(time > 0) || flyby.gap_at(share * std::min(time, 4.0)).width() < -1.5 * hull.tolerance)
        FAIL("trial " << trial << ": the plane does not last for " << time);
    }
  }
}

}  // namespace

TEST_CASE("the best plane has the true gap, and lasts as long as it says", "[src]") {
  Dice dice(41);
  for (const char* rounding : {" rounding=0", " rounding=0.02", " rounding=0.5"}) {
    for (const std::string corners : {"3", "4", "16"})
      check_planes<Polygons, 2>("shape=polygons corners=" + corners + rounding, dice);
    for (const std::string& solid : names_of_solids())
      check_planes<Polyhedra, 3>("shape=polyhedra solid=" + solid + rounding, dice);
    for (int body = 0; body < 2; ++body) {
      check_planes<Polygons, 2>(
          "shape=polygons vertices=" + text_of(any_vertices(dice, 2)) + rounding, dice);
      check_planes<Polyhedra, 3>(
          "shape=polyhedra vertices=" + text_of(any_vertices(dice, 3)) + rounding, dice);
    }
  }
  for (const std::string length : {"0.1", "10", "60"})
    check_planes<Rods, 3>("shape=spherocylinders length=" + length, dice);
}

TEST_CASE("a hull has the measures that the textbooks give", "[src]") {
  const auto hull = [](const std::string& body) {
    return *spec(body + " particles=64 density=0.01").hull;
  };
  const auto is_near = [](double found, double truth) {
    return std::abs(found / truth - 1) < 1e-9;
  };
  const Hull cube =
      hull("shape=polyhedra vertices=0,0,0;1,0,0;0,1,0;1,1,0;0,0,1;1,0,1;0,1,1;1,1,1");
  CHECK(is_near(cube.content(), 1));
  CHECK(is_near(cube.second_virial(), 5.5));
  CHECK(cube.edges.size() == 12);
  CHECK(rank_of(cube) == 4);
  CHECK(rank_of(hull("shape=polyhedra solid=tetrahedron")) == 3);
  CHECK(is_near(hull("shape=polyhedra solid=octahedron").content(), 4.0 / 3));
  // Onsager's, with a length of 10 and a diameter of 2.
  CHECK(
      is_near(hull("shape=spherocylinders length=10").second_virial(), kPi * (50 + 40 + 16.0 / 3)));
  const Hull square = hull("shape=polygons vertices=0,0;1,1;1,0;0,1 rounding=0.5");
  CHECK(is_near(square.content(), 3 + kPi / 4));
  CHECK(is_near(square.second_virial(), 3 + kPi / 4 + (4 + kPi) * (4 + kPi) / (4 * kPi)));
}

TEST_CASE("a hull is the same however it is turned, moved, scaled and listed", "[src]") {
  Dice dice(42);
  for (int trial = 0; trial < 100; ++trial) {
    const int dimensions = 2 + trial % 2;
    const Vertices vertices = any_vertices(dice, dimensions);
    const Hull hull(vertices, 0);
    const Quaternion turn = any_turn(dice, dimensions);
    const Vector shift = any_vector(dice, dimensions);
    Vertices other = vertices;
    for (Vector& place : other.places) place = 3 * turn.turned(place) + shift;
    std::swap(other.places[0], other.places[dice.below(other.places.size())]);
    const Hull larger(parse_vertices(text_of(other), "test"), 0);
    CHECK(std::abs(larger.second_virial() / hull.second_virial() - std::pow(3, dimensions)) < 1e-9);
    const Vector probe = any_vector(dice, dimensions);
    CHECK(norm(hull.turn_to(other, 1e-6).value_or(Quaternion{}).turned(probe) -
               turn.turned(probe)) < 1e-6);

    Vertices dented = vertices;
    dented.places.push_back(vertices.mean());
    CHECK(mentions(refusal([&] { return Hull(dented, 0); }), "lies inside the others"));
    for (Vector& place : other.places) place.x = -place.x;
    CHECK_FALSE(hull.turn_to(other, 1e-6).has_value());
  }
}

}  // namespace chainswarm::test
