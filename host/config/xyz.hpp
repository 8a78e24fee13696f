// Extended XYZ, as ASE and OVITO read and write it.
#pragma once

#include <array>
#include <string>
#include <vector>

#include "src/reference/system.hpp"

namespace chainswarm {

// Lengths are in radii, whatever the file's unit was.
struct XyzFile {
  std::array<double, 3> side{};                        // side[2] is 0 where the file gives none
  std::vector<std::vector<reference::Vector>> frames;  // sites of one molecule are adjacent
  std::vector<std::vector<std::size_t>> lines;         // where each site stands in the file
  double rounding = 0;  // how far a distance can be off, given the digits that were written
};

// `name` is for messages.
XyzFile parse_xyz(const std::string& text, const std::string& name);

std::string format_xyz(const reference::System& system);

}  // namespace chainswarm
