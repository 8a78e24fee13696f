// Anyone's series: text with a column for each chain, or NumPy's .npy shaped (chain, draw).
#pragma once

#include <string>

#include "host/stats/series.hpp"

namespace chainswarm {

inline constexpr std::size_t kLargestSeriesFile = std::size_t{1} << 30U;

// `name` is for messages. What was left out is added to `notes`.
Series parse_series(std::string bytes, const std::string& name, std::vector<std::string>& notes);

}  // namespace chainswarm
