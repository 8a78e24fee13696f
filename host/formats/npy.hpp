// NumPy's .npy, shaped (chain, draw) or as one chain.
#pragma once

#include <string>

#include "host/stats/series.hpp"

namespace chainswarm {

inline constexpr std::string_view kNpyMagic = "\x93NUMPY";

Series parse_npy(std::string_view contents, const std::string& name,
                 std::vector<std::string>& notes);

}  // namespace chainswarm
