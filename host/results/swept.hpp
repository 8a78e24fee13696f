#pragma once

#include "host/store/result_file.hpp"

namespace chainswarm {

// The keys that tell these cases apart: those that differ, unless the program chose them.
std::vector<std::string> swept_keys(const std::vector<Report>& cases);

}  // namespace chainswarm
