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

// A line for each cause, unless each case is to have its own.
std::string warnings_text(const Json& cases, bool for_each_case);

std::string summary_csv(const Json& cases);
std::string csv_cell(const Json& value);
// In the order of kProvenanceFields.
std::vector<std::string> csv_cells_of_provenance(const Json& provenance);

}  // namespace chainswarm
