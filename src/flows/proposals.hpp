// The schemes that make Metropolis proposals (src/metropolis.hpp).
#pragma once

#include "src/flows/flow.hpp"

namespace chainswarm {

struct Metropolis : Flow {
  static constexpr FlowId kId = FlowId::kMetropolis;
  static constexpr bool kFlows = false;
  static constexpr bool kProposes = true;
};

// Particles translate, and each refreshment is followed by a geometric number of Metropolis turns,
// which take no time on the clock. The modifier is 1 while more are to come.
struct EcmcMet : Flow {
  static constexpr FlowId kId = FlowId::kEcmcMet;
  static constexpr bool kProposes = true;

  template <class F>
  static CHAINSWARM_FN F another_proposal(Word<F> word, const Params& params) {
    return select(word < params.another_proposal, F(1.0F), F(0.0F));
  }

  template <int Dim, class F>
  static CHAINSWARM_FN Lifting<F, 2> refreshed(const RandomWords<F>& words,
                                               const Stream<F>& /*stream*/, const Params& params) {
    return {unit_circle<F>(words[1]), another_proposal<F>(words[3], params)};
  }
};

}  // namespace chainswarm
