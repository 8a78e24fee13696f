// Shares out each event's virial among the axes, for the pressure tensor (docs/method.md, "The
// pressure tensor"). The sums are rows of the replica, so they cost other runs no register.
#pragma once

#include "src/interactions/interaction.hpp"

namespace chainswarm {

struct AxisVirials : Interaction {
  static constexpr Features kFeatures = kTensorFeature;

  // The virial is R.n times a weight that only the flow knows.
  template <class Step, class F, int Dim>
  static CHAINSWARM_FN void witness(const Step& step, Mask<F> meets, const Contact<F, Dim>& contact,
                                    F virial) {
    const std::uint32_t first = step.params.rows.axis_virials;
    if (first == 0) return;
    const F along = contact.centres_along_normal;
    const F weight = select(meets && abs(along) > 1e-6F, virial * kVirialUnits / along, F(0.0F));
    Vec<F, Dim> centres = along * contact.normal;
    if constexpr (Step::Shape::kHasAngle) {
      const Vec<F, Dim> arms = contact.mover_arm - contact.target_arm;
      centres = add_scaled(along - dot(arms, contact.normal), contact.normal, arms);
    }
    Point<F, Dim> low = step.world.row(Word<F>(first + kLowWordsRow));
    Point<F, Dim> high = step.world.row(Word<F>(first + kHighWordsRow));
    for_index<Dim>([&](int k) {
      Counter<F> sum{low[k], high[k]};
      sum.add_signed(
          round_to_word(select(meets, weight * centres[k] * contact.normal[k], F(0.0F))));
      low[k] = sum.low;
      high[k] = sum.high;
    });
    step.world.barrier();
    step.world.set_row(meets, Word<F>(first + kLowWordsRow), low);
    step.world.set_row(meets, Word<F>(first + kHighWordsRow), high);
    step.world.barrier();
  }
};

}  // namespace chainswarm
