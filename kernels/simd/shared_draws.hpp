// A pack's Philox is long, and a model draws for many purposes. So only the draws that hard
// particles make at every step are inlined, where a call would cost up to 6% of the speed. To share
// the others makes these loops an eighth shorter, and as much quicker to compile.
#pragma once

#include "kernels/simd/pack.hpp"
#include "src/math/random.hpp"

namespace chainswarm::CHAINSWARM_ISA {

[[gnu::noinline]] CHAINSWARM_FLAT inline RandomWords<Floats> shared_draw(Stream<Floats> stream,
                                                                         Purpose purpose) {
  return stream.computed(purpose);
}

}  // namespace chainswarm::CHAINSWARM_ISA

template <>
[[gnu::always_inline]] inline auto chainswarm::Stream<chainswarm::CHAINSWARM_ISA::Floats>::draw(
    Purpose purpose) const -> RandomWords<CHAINSWARM_ISA::Floats> {
  if (purpose == Purpose::kLifting || purpose == Purpose::kProposal) return computed(purpose);
  return CHAINSWARM_ISA::shared_draw(*this, purpose);
}
