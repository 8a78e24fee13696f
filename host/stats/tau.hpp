// The integrated autocorrelation time, in samples. docs/measuring.md gives the reasoning.
#pragma once

#include <optional>

#include "host/stats/covariances.hpp"

namespace chainswarm {

struct Measured {
  double value = 0;
  double error = 0;  // one standard error; NaN if the data cannot give one
};

struct TauEstimate {
  std::optional<Measured> tau;  // empty: unresolved
  double window = 0;
  double samples_needed = 0;  // in each chain, at least, if unresolved
  // What a longer window gives, where that hints at a slow tail which the data cannot settle.
  std::optional<Measured> with_tail;
};

// The series must not be constant. The sums cannot tell whether it is skewed, as a modulus is.
TauEstimate estimate_tau(const GroupedCovariances& data, bool is_skewed);

}  // namespace chainswarm
