// Summaries for people and for spreadsheets.
#pragma once

#include "host/base/json.hpp"

namespace chainswarm {

// `observables` maps names to estimate_json.
std::string observables_table(const Json& observables, const char* unit);

// `cases` is a list of summary_json, and `timings` null or one for each.
std::string summary_table(const Json& cases, const Json& timings);
// One row for each case. `given` has each one's Spec::given.
std::string sweep_table(const Json& cases, const std::vector<std::string>& swept,
                        const Json& given);
std::string summary_csv(const Json& cases);

}  // namespace chainswarm
