// The document of the bench command, for people and for spreadsheets.
#pragma once

#include "host/base/json.hpp"

namespace chainswarm {

std::string bench_table(const Json& document);
std::string bench_csv(const Json& document);

}  // namespace chainswarm
