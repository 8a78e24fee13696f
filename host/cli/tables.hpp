// Summaries for people and for spreadsheets.
#pragma once

#include "host/base/json.hpp"

namespace chainswarm {

// `cases` is a list of summary_json.
std::string summary_table(const Json& cases);
std::string summary_csv(const Json& cases);

}  // namespace chainswarm
