// What made a result: a list of the stretches of its run, as JSON. Each has the version, the
// commit, the date, the processor and the card.
#pragma once

#include <string>
#include <vector>

#include "host/base/json.hpp"

namespace chainswarm {

const char* program_version();
const char* program_commit();

inline const std::vector<std::string> kProvenanceFields{"version", "commit", "date", "processor",
                                                        "card"};

// One stretch: this program on this machine, today.
Json provenance_here(const std::vector<std::string>& cards = {});

// Adds the stretches that `all` lacks.
void join_provenance(Json& all, const Json& more);

// The different values of a field, for one cell of a table.
std::string field_of_provenance(const Json& provenance, const std::string& field);

}  // namespace chainswarm
