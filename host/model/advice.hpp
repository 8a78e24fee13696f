// Which scheme to choose. docs/schemes.md has the measurements.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

// A scheme that was measured against the best one, on a system like the one described.
struct SlowScheme {
  const char* shape;
  bool is_mixture;
  double least_density;
  const char* scheme;
  int times_slower;  // in independent samples a second
};

// Those that are about three times slower, or more.
const std::vector<SlowScheme>& slow_schemes();

// The advised scheme, or the shape's default if it has none.
const SchemeRow* best_scheme(const Spec& spec);

// One line, if the case's scheme is known to be slow for it; or nothing.
std::string advice_on(const Spec& spec);

}  // namespace chainswarm
