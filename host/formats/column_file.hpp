// Tables of numbers as text, the way programs and spreadsheets write them.
#pragma once

#include <string>
#include <vector>

namespace chainswarm {

struct TextColumn {
  std::string name;            // empty if the file gives none
  std::size_t number = 0;      // from 1, through all blocks
  std::vector<double> values;  // NaN where a cell is no finite number
  std::string complaint;       // about the first such cell
  bool has_numbers = false;
};

// Columns of one length. Only the sets of an .xvg file make several.
using ColumnBlock = std::vector<TextColumn>;

// `name` is for messages. What was left out, or is in doubt, is added to `notes`.
std::vector<ColumnBlock> parse_column_file(std::string_view text, const std::string& name,
                                           std::vector<std::string>& notes);

}  // namespace chainswarm
