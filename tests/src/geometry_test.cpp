#include "src/reference/geometry.hpp"
#include "src/lifting.hpp"
#include "src/potentials.hpp"
#include "src/window.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

// Curvatures near 0 and near 1, where the formulas are hardest pressed, and any between.
float awkward_curvature(Dice& dice) {
  const double sign = dice.below(2) == 0 ? 1 : -1;
  const double tiny = std::pow(10, dice.between(-9, -1));
  return static_cast<float>(sign * std::array{0.0, tiny, 1 - tiny, dice.between(0, 1),
                                              dice.between(0, 20)}[dice.below(5)]);
}

Vec<float, 2> random_target(Dice& dice, double least, double most) {
  return static_cast<float>(dice.between(least, most)) * unit_circle<float>(dice.word());
}

}  // namespace

TEST_CASE("an arc's collision is where trigonometry puts it, and inside the window", "[src]") {
  Dice dice(4);
  const Box box = params_of(spec("shape=disks particles=64 density=0.3")).box;
  int hits = 0;
  for (int i = 0; i < 200000; ++i) {
    const Arc<float> arc{unit_circle<float>(dice.word()), awkward_curvature(dice)};
    const float length = std::min(2.0F, kLargestTurn / std::max(std::abs(arc.curvature), 1e-3F));
    const Vec<float, 2> target = random_target(dice, 2.00001, i % 2 == 0 ? 2.01 : 4);
    const reference::Path path(reference::unit({arc.direction[0], arc.direction[1]}),
                               arc.curvature);
    const reference::Vector to{target[0], target[1]};

    const float progress = arc.collision(target, 4.0F);
    if (progress > arc.progress(length)) {
      if (path.length_to(to, 2 - 1e-5) < length - 1e-5) FAIL("missed a collision in trial " << i);
      continue;
    }
    ++hits;
    const reference::Vector end = path.position(arc.length(progress));
    const Vec<float, 2> shift = arc.shift(progress);
    const Vec<float, 2> heading = arc.direction_after(progress);
    const bool right = std::abs(norm(to - end) - 2) < 3e-6 &&
                       norm(end - reference::Vector{shift[0], shift[1]}) < 3e-6 &&
                       norm(path.direction(arc.length(progress)) -
                            reference::Vector{heading[0], heading[1]}) < 3e-6 &&
                       path.length_to(to, 2 - 1e-5) >= arc.length(progress);
    const auto window =
        window_ahead<float, 2>({0, 0}, arc.direction, length, arc.turn(length), 2, box);
    if (!right || !window.holds(box.shifted<float, 2>({0, 0}, target)))
      FAIL("wrong collision in trial " << i);
  }
  CHECK(hits > 40000);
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
    const General::Events<float> draw({params.key, 0, {i, 0}}, params);
    const float length = std::min(2.0F, kLargestTurn / std::max(std::abs(arc.curvature), 1e-3F));
    const float progress =
        std::min(draw.progress(arc, target, kDiameter, 7U), arc.progress(length));

    // Sums the rises of the energy in small steps along the path.
    const reference::Path path({arc.direction[0], arc.direction[1]}, arc.curvature);
    const auto energy_at = [&](int step) {
      return energy(norm(reference::Vector{target[0], target[1]} -
                         path.position(arc.length(progress) * (step / 300.0))));
    };
    double gained = 0;
    for (int step = 0; step < 300; ++step)
      gained += std::max(0.0, energy_at(step + 1) - energy_at(step));
    const bool happened = progress < arc.progress(length);
    REQUIRE(gained < draw.budget(7U) + 1e-3);
    if (happened) REQUIRE(gained > draw.budget(7U) - 1e-3);
    events += happened ? 1 : 0;
    after_receding += happened && dot(target, arc.direction) < 0 ? 1 : 0;
  }
  CHECK(events > 300);
  CHECK(after_receding > 5);
}

TEMPLATE_TEST_CASE_SIG("the direct rule draws the impact uniformly over the cross-section", "[src]",
                       ((int Dim), Dim), 2, 3) {
  constexpr std::uint32_t kDraws = 20000;
  Dice dice(6);
  double sum = 0;
  for (std::uint32_t i = 0; i < kDraws; ++i) {
    const auto normal = uniform_direction<float, Dim>(dice.word(), dice.word());
    // Every other collision is exactly head-on.
    const auto incoming =
        i % 2 == 0 ? normal : uniform_direction<float, Dim>(dice.word(), dice.word());
    const auto outgoing =
        lifted_direction<float, Dim>(LiftingRule::kDirect, incoming, normal, {{1, 2}, 0, {i, 0}});
    const double along = dot(outgoing, normal);
    if (std::abs(dot(outgoing, outgoing) - 1) > 2e-6 || along <= 0 ||
        dot(outgoing, incoming) < along * dot(incoming, normal) - 1e-6) {
      FAIL("wrong direction in trial " << i);
    }
    sum += std::pow(std::max(0.0, 1 - along * along), (Dim - 1) / 2.0);
  }
  CHECK(std::abs(sum / kDraws - 0.5) < 4 / std::sqrt(12.0 * kDraws));
}

}  // namespace chainswarm::test
