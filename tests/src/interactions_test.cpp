#include "host/model/potentials.hpp"
#include "src/interactions/sets.hpp"
#include "src/reference/geometry.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

namespace {

Spec soft_disks(const std::string& potential) {
  Spec of = spec("shape=disks particles=64 density=0.2 potential=" + potential);
  if (potential != "hard") return of;
  // A shoulder, a ramp, a well and a barrier, with steps both ways.
  of.potential = named<const PotentialRow*>("table");
  of.cutoff = 4;
  of.shift = false;
  of.tabulated = std::make_shared<const TabulatedPotential>(
      Knots{{0, 9}, {1.8, 2}, {1.8, 1}, {2.4, -1}, {3, -1}, {3, 0.2}, {3.3, 0.7}, {4, -0.3}});
  return of;
}

Spec any_soft_disks() {
  return soft_disks(GENERATE("power exponent=6", "power epsilon=-2 core=true shift=false", "lj",
                             "lj shift=false cutoff=3", "wca", "well", "well epsilon=-1",
                             "harmonic epsilon=30", "yukawa", "yukawa screening=0.01 cutoff=6",
                             "yukawa screening=8 shift=false", "hard"));
}

// Sums the rises of the textbook's energy, in small steps along the path, by the way that it goes.
struct Gains {
  double approaching = 0;
  double receding = 0;

  Gains(const Spec& of, const Arc<float, false>& arc, const Vec<float, 2>& target, double length,
        double diameter) {
    const double speed = arc.speed();
    const reference::Path path({arc.direction[0] / speed, arc.direction[1] / speed},
                               arc.curvature / speed);
    const auto distance = [&](double share) {
      return norm(Vector{target[0], target[1]} - path.position(speed * length * share));
    };
    // A step over the table's peak loses up to 1.05 of its width, and the tests allow 0.002. Steps
    // are halved across a jump, so that a slope beside it is not counted against it.
    constexpr double kWidest = 1.0 / 600;
    double width = kWidest;
    for (double share = 0; share < 1;) {
      const double from = distance(share);
      const double to = distance(std::min(1.0, share + width));
      const double rise = pair_energy(of, to, diameter) - pair_energy(of, from, diameter);
      if (std::abs(rise) > 0.1 && width > 1e-5) {
        width /= 2;
        continue;
      }
      (to < from ? approaching : receding) += std::max(0.0, rise);
      share += width;
      width = std::min(2 * width, kWidest);
    }
  }
};

}  // namespace

TEST_CASE("the curves add up to the textbook's potential, and their inverses undo them", "[src]") {
  Dice dice(4);
  const Spec of = any_soft_disks();
  const PairParams pairs = pair_params(of);
  for (int i = 0; i < 2000; ++i) {
    const auto size = static_cast<float>(dice.between(0.5, 2));
    const auto r = static_cast<float>(dice.between(1.2, 1.05 * of.cutoff));
    double energy = 0;
    for (const auto& [own, sign] : {std::pair{pairs.repulsion, 1}, {pairs.attraction, -1}}) {
      const PairCurve<float> curve{own, size};
      const float height = AnyCurve::height(r * r, curve);
      energy += sign * double{own.strength} * height;
      if (height < 1e-3 || height > 1e4) continue;
      const float square = AnyCurve::square_at(0.99F * height, curve);
      REQUIRE(AnyCurve::height(square * (1 - 2e-5F), curve) > 0.9899 * height);
      REQUIRE(AnyCurve::height(square * (1 + 2e-5F), curve) < 0.9901 * height);
    }
    const double exact = pair_energy(of, double{size} * r, 2.0 * size);
    REQUIRE(std::abs(energy - exact) < 5e-6 * (1 + std::abs(exact)));
  }
}

TEST_CASE("a soft event comes when the pair has gained its budget", "[src]") {
  Dice dice(5);
  const Spec of = any_soft_disks();
  const PairParams pairs = pair_params(of);
  int events = 0;
  for (std::uint32_t i = 0; i < 500; ++i) {
    const Arc<float, false> arc{
        static_cast<float>(dice.between(0.3, 1.5)) * unit_circle<float>(dice.word()),
        awkward_curvature(dice)};
    const Neighbour<float, 2> other{true, 1, random_target(dice, 1.7, 1 + of.cutoff), {2.2F, 1}};
    const auto draw = Stream<float>{{1, 2}, 0, {i, 0}}.draw(Purpose::kPairEnergy);
    const float longest = arc.progress(
        std::min(1.0F, kLargestBendRadians / std::max(std::abs(arc.curvature), 1e-3F)));
    const auto check = [&]<class While>(While /*kind*/, const CurveParams& curve,
                                        double Gains::* gained) {
      Event<float> event{longest, kNoEvent};
      SoftEvents<AnyCurve, While, Arc<float, false>, float, 2> search(arc, longest, curve, draw,
                                                                      event);
      search.add(other, 7U);
      search.finish();
      const auto gain_by = [&](double length) {
        return Gains(of, arc, other.separation, length, 2.2).*gained;
      };
      const double length = arc.length(event.progress);
      REQUIRE(gain_by(std::max(0.0, length - 2e-4)) < pair_budget<float>(draw, 7U) + 2e-3);
      if (!event.has_target()) return;
      REQUIRE(gain_by(length + 2e-4) > pair_budget<float>(draw, 7U) - 2e-3);
      ++events;
    };
    check(WhileApproaching{}, pairs.repulsion, &Gains::approaching);
    check(WhileReceding{}, pairs.attraction, &Gains::receding);
  }
  CHECK(events > 5);
}

TEST_CASE("energies of either sign add up in any order, and an overlap stays forbidden", "[src]") {
  Dice dice(7);
  std::vector<std::uint32_t> terms;
  double plain = 0;
  for (int i = 0; i < 40; ++i) {
    const auto energy = static_cast<float>(dice.between(-3, 2));
    terms.push_back(energy_units(energy));
    plain += energy;
  }
  const auto summed = [&] {
    EnergySum<float, true> sum;
    for (const std::uint32_t term : terms) sum.add(true, term);
    return sum;
  };
  REQUIRE(plain < -1);
  CHECK(summed().is_allowed());
  CHECK(std::abs(signed_to_float(summed().signed_units()) / kEnergyUnits - plain) <
        40 / kEnergyUnits);
  terms.insert(terms.end(), 5, kForbiddenUnits);
  const std::uint32_t forward = summed().signed_units();
  CHECK(!summed().is_allowed());
  std::ranges::reverse(terms);
  CHECK(!summed().is_allowed());
  CHECK(summed().signed_units() == forward);
}

}  // namespace chainswarm::test
