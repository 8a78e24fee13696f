// Numbers and tables as people read them.
#pragma once

#include <string>
#include <vector>

namespace chainswarm {

// 4.48(4): the error, to two digits, counts in the last places of the value.
std::string with_error(double value, double error);

// Columns padded to line up. The first `text_columns` go to the left, and the rest to the right.
std::string aligned(const std::vector<std::vector<std::string>>& rows, std::size_t text_columns);

std::string duration_text(double seconds);
std::string bytes_text(double bytes);

}  // namespace chainswarm
