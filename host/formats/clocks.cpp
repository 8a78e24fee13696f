#include "host/formats/clocks.hpp"

#include <algorithm>
#include <cmath>

#include "host/stats/medians.hpp"

namespace chainswarm {

bool runs_like_a_clock(std::span<const double> values) {
  std::vector<double> rises;
  std::size_t falls = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] > values[i - 1]) rises.push_back(values[i] - values[i - 1]);
    falls += values[i] < values[i - 1] ? 1 : 0;
  }
  if (rises.size() < 6 || 8 * falls > rises.size()) return false;
  // With restarts it must be regular too, or a sawtooth would pass. Rounding can double a step.
  const double step = median_of(rises);
  const auto regular = std::ranges::count_if(
      rises, [&](double rise) { return rise > 0.45 * step && rise < 2.1 * step; });
  return falls == 0 || 10 * static_cast<std::size_t>(regular) >= 9 * rises.size();
}

Timeline timeline_of(std::span<const double> times, const std::vector<bool>& repeats) {
  Timeline line{std::vector<bool>(times.size())};
  std::vector<double> steps;
  std::vector<std::size_t> kept{0};
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] > times[i - 1]) steps.push_back(times[i] - times[i - 1]);
  }
  // Unless rounding makes it the rule, a time comes twice only at a restart.
  const bool is_coarse = 10 * steps.size() < 9 * times.size();
  for (std::size_t i = 1; i < times.size(); ++i) {
    if (times[i] < times[i - 1] && times[i] <= times[kept[0]]) {
      line.fresh_start = i;
      return line;
    } else if (times[i] < times[i - 1] || (times[i] == times[i - 1] && !is_coarse && repeats[i])) {
      for (; !kept.empty() && times[kept.back()] >= times[i]; kept.pop_back())
        line.superseded[kept.back()] = true;
    }
    kept.push_back(i);
  }
  line.step = median_of(steps);
  // Whole numbers are exact, but rounding can stretch or shrink any other step.
  const bool is_exact = !is_coarse && std::ranges::all_of(times, [](double time) {
    return time == std::floor(time);
  });
  for (std::size_t k = 1; k < kept.size() && !line.uneven_step; ++k) {
    const double step = times[kept[k]] - times[kept[k - 1]];
    const bool is_even =
        is_exact ? step == times[kept[1]] - times[kept[0]]
                 : (is_coarse ? step < 2.1 * line.step : std::abs(step / line.step - 1) < 0.4);
    if (!is_even) line.uneven_step = kept[k];
  }
  if (is_coarse) line.step = 0;
  return line;
}

}  // namespace chainswarm
