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

// Whether each chain is so like the next that the chains are probably the draws.
bool looks_transposed(const Series& series);

// Whether the chains' spreads differ too much for them to be of one quantity.
bool has_unlike_chains(const Series& series, const Estimate& found);

}  // namespace chainswarm
