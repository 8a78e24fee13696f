// From a line of a table to its cells.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace chainswarm {

using Cells = std::vector<std::string>;

// From a line of data. A space stands for any run of spaces and tabs.
char separator_in(std::string_view line);

// Without their quotes. A unit in brackets stays with the word before it.
Cells cells_of(std::string_view line, char separator);

// Also with a comma for the decimal point.
std::optional<double> number_in(std::string_view cell);

// A value that is missing, or a formula that failed.
bool is_gap(std::string_view cell);
// A spreadsheet's mark for such a formula looks like a comment.
bool begins_with_failed_cell(std::string_view text);

}  // namespace chainswarm
