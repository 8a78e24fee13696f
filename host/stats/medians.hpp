// A centre and a spread that a few strays do not move.
#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace chainswarm {

// 0 if there are no values.
inline double median_of(std::vector<double> values) {
  if (values.empty()) return 0;
  const auto middle = values.begin() + static_cast<std::ptrdiff_t>(values.size() / 2);
  std::ranges::nth_element(values, middle);
  return *middle;
}

// For Gaussian values, their standard deviation.
inline double robust_spread(std::vector<double> values) {
  const double middle = median_of(values);
  for (double& value : values) value = std::abs(value - middle);
  return 1.4826 * median_of(std::move(values));
}

}  // namespace chainswarm
