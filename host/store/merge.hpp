#pragma once

#include "host/store/result_file.hpp"

namespace chainswarm {

// Joins finished shards, given in any order, into what one run would have written.
void merge_shards(const std::vector<std::string>& paths, const ResultWriter& writer,
                  ResultWriter::AddViews add_views);

}  // namespace chainswarm
