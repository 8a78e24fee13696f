// Anyone's series: which of a file's columns are chains, and of which quantities.
#pragma once

#include <string>

#include "host/stats/series.hpp"

namespace chainswarm {

inline constexpr std::size_t kLargestSeriesFile = std::size_t{1} << 30U;

struct Quantity {
  std::string name;    // empty if the file gives none
  std::string source;  // what was read as its chains, in words
  Series series;
};

struct SeriesFile {
  std::vector<Quantity> quantities;  // at least one
  double time_step = 0;              // between samples, if the file has a time
  std::vector<std::string> notes;    // on what was left out, or is in doubt
};

enum class SeriesAxes : std::uint8_t { kNotGiven, kChainDraw, kDrawChain };

// `name` is for messages. `chosen` names or numbers the columns of one quantity, or is empty.
SeriesFile parse_series(std::string bytes, const std::string& name, const std::string& chosen = "",
                        SeriesAxes axes = SeriesAxes::kNotGiven);

}  // namespace chainswarm
