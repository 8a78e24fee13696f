#include "host/model/advice.hpp"

#include <algorithm>

#include "host/base/errors.hpp"

namespace chainswarm {

const std::vector<SlowScheme>& slow_schemes() {
  static const std::vector<SlowScheme> kRows{
      {"disks", false, 0.68, "axes", 3},        {"disks", false, 0.68, "translation", 3},
      {"disks", false, 0.68, "rotation", 3},    {"disks", false, 0.68, "metropolis", 13},
      {"spheres", false, 0.4, "metropolis", 3}, {"spheres", true, 0.48, "translation", 5},
      {"dimers", false, 0.65, "rigid", 3},      {"dimers", false, 0.65, "hybrid", 4},
      {"dimers", false, 0.65, "rotation", 14},  {"dimers", false, 0.65, "ecmc-met", 14},
      {"dimers", false, 0.45, "ecmc-met", 5},   {"trimers", false, 0.45, "metropolis", 6},
      {"trimers", false, 0.45, "ecmc-met", 9}};
  return kRows;
}

const SchemeRow* best_scheme(const Spec& spec) {
  const std::vector<SchemeRow>& schemes = spec.shape->schemes;
  const auto best = std::ranges::find_if(schemes, &SchemeRow::is_best);
  return best == schemes.end() ? &schemes.front() : &*best;
}

std::string advice_on(const Spec& spec) {
  if (spec.soft() || !spec.is_bulk() || spec.swaps > 0 || spec.starts_as_crystal()) return "";
  for (const SlowScheme& row : slow_schemes()) {
    if (std::string_view(row.shape) != spec.shape->name || row.is_mixture != spec.is_mixture() ||
        spec.density < row.least_density || std::string_view(row.scheme) != spec.scheme->name)
      continue;
    return fmt::format("on a system like this, scheme best ({}) was {} times as fast as {}",
                       best_scheme(spec)->name, row.times_slower, row.scheme);
  }
  return "";
}

}  // namespace chainswarm
