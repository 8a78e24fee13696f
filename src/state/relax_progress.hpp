// How far the relaxing of a start has come (src/moves/relax.hpp). The host reads it too.
#pragma once

#include "src/state/chain.hpp"

namespace chainswarm {

template <class F>
struct RelaxProgress {
  Word<F> site;  // the first of the particle whose turn it is
  F sweeps;
  // Particles in a row that overlapped nothing. After a whole sweep of those they stand still, and
  // a second such sweep ends the work.
  Word<F> clean_in_a_row;

  static CHAINSWARM_FN RelaxProgress from(const MoveWords<F>& words) {
    return {words[0], from_bits(words[1]), words[2]};
  }
  [[nodiscard]] CHAINSWARM_FN MoveWords<F> words() const {
    return {site, bits_of(sweeps), clean_in_a_row, Word<F>(0U)};
  }

  [[nodiscard]] CHAINSWARM_FN Mask<F> is_restless(Word<F> particles) const {
    return clean_in_a_row < particles;
  }
  [[nodiscard]] CHAINSWARM_FN Mask<F> is_done(Word<F> particles) const {
    return particles + particles <= clean_in_a_row;
  }
};

}  // namespace chainswarm
