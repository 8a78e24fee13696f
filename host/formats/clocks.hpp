// Telling a time or an index from a series, and finding where it was restarted.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

namespace chainswarm {

// A series in equilibrium falls as often as it rises, and a clock hardly ever does.
bool runs_like_a_clock(std::span<const double> values);

struct Timeline {
  std::vector<bool> superseded;                 // rows that a restart from a checkpoint wrote again
  double step = 0;                              // the usual one
  std::optional<std::size_t> fresh_start = {};  // the first row that goes back to the first time
  std::optional<std::size_t> uneven_step =
      {};  // the first row that follows another step than the first
};

// `repeats` says of each row whether its values are those of the row before it.
Timeline timeline_of(std::span<const double> times, const std::vector<bool>& repeats);

}  // namespace chainswarm
