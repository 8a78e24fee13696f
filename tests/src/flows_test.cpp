#include "src/flows/lifting_rules.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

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
