// The estimator on series that are held whole, in their own units.
#pragma once

#include "host/stats/estimator.hpp"

namespace chainswarm {

struct Series {
  std::size_t chains = 0;
  std::size_t samples = 0;  // in each
  int components = 1;
  std::vector<double> values;  // finite; [chain][sample][component]
};

Estimate estimate(const Series& series);

}  // namespace chainswarm
