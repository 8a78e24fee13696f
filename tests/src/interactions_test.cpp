#include "src/interactions/sets.hpp"
#include "src/reference/geometry.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

TEST_CASE("a soft event comes when the pair has gained its budget", "[src]") {
  Dice dice(5);
  const Params params =
      params_of(spec("shape=disks particles=64 density=0.3 potential=power exponent=6"));
  const auto energy = [](double r) { return std::pow(2 / std::min(r, 3.6), 6); };
  int events = 0;
  int after_receding = 0;
  for (std::uint32_t i = 0; i < 3000; ++i) {
    const Arc<float> arc{unit_circle<float>(dice.word()), awkward_curvature(dice)};
    const Vec<float, 2> target = random_target(dice, 1.3, 4);
    const auto seed = Stream<float>{params.key, 0, {i, 0}}.draw(Purpose::kPairEnergy);
    const float length =
        std::min(2.0F, kLargestBendRadians / std::max(std::abs(arc.curvature), 1e-3F));
    const float progress =
        std::min(AnyPairs::progress_to_event(arc, target, kDiameter, seed, 7U, params),
                 arc.progress(length));

    // Sums the rises of the energy in small steps along the path.
    const reference::Path path({arc.direction[0], arc.direction[1]}, arc.curvature);
    const auto energy_at = [&](int step) {
      return energy(norm(Vector{target[0], target[1]} -
                         path.position(arc.length(progress) * (step / 300.0))));
    };
    double gained = 0;
    for (int step = 0; step < 300; ++step)
      gained += std::max(0.0, energy_at(step + 1) - energy_at(step));
    const bool happened = progress < arc.progress(length);
    REQUIRE(gained < pair_budget<float>(seed, 7U) + 1e-3);
    if (happened) REQUIRE(gained > pair_budget<float>(seed, 7U) - 1e-3);
    events += happened ? 1 : 0;
    after_receding += happened && dot(target, arc.direction) < 0 ? 1 : 0;
  }
  CHECK(events > 300);
  CHECK(after_receding > 5);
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
