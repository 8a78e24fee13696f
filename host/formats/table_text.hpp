// The text of a tabulated potential or field, as programs and spreadsheets write it.
#pragma once

#include "host/model/tabulated.hpp"

namespace chainswarm {

struct TableText {
  Knots knots;
  std::string columns = {};      // which were read as what, in words
  std::string length_unit = {};  // as the file names it, in lower case; or empty
  std::string energy_unit = {};  // likewise, unless it is kT
};

// The names are for messages. Throws an InputError unless it is clear which column is the energy.
TableText parse_table(std::string_view text, const std::string& name, const char* x_name);

}  // namespace chainswarm
