// Joins results: the shards of one run, or the cases of several sweeps.
#pragma once

#include "host/store/output_file.hpp"
#include "host/store/result_file.hpp"

namespace chainswarm {

// Finished shards, in any order, become what one run would have written. Other files' cases follow
// each other.
void merge_results(const std::vector<std::string>& paths, const OutputFile& output,
                   const std::string& command);

// Of all the cases of these files, in that order. A case that two of them share counts once.
std::vector<Report> reports_in(const std::vector<std::string>& paths, bool shows_withheld = false);

}  // namespace chainswarm
