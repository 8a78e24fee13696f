// Lists of cases, as people read and type them: 3,7-9.
#pragma once

#include <set>
#include <string>
#include <string_view>

namespace chainswarm {

using CaseList = std::set<std::size_t>;

std::string case_list_text(const CaseList& indices, const char* separator = ", ");

// Of a file with so many cases. `where` begins a message.
CaseList parse_case_list(std::string_view text, std::size_t cases, const std::string& where);

}  // namespace chainswarm
