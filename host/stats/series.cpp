#include "host/stats/series.hpp"

#include <algorithm>

namespace chainswarm {

namespace {

// By half as much as the modulus of a complex Gaussian. The unit keeps the cubes finite.
bool is_skewed(const std::vector<double>& values, double centre, double unit) {
  const auto count = static_cast<double>(values.size());
  const auto moment = [&](double about, int power) {
    double sum = 0;
    for (const double value : values) sum += std::pow((value - centre) / unit - about, power);
    return sum / count;
  };
  const double mean = moment(0, 1);
  return std::abs(moment(mean, 3)) > 0.3 * std::pow(moment(mean, 2), 1.5);
}

}  // namespace

Estimate estimate(const Series& series) {
  // The sums take integers. Each part is centred, and all share the finest unit that fits.
  const std::size_t parts = series.components;
  std::array<double, 2> centres{};
  double largest = 0;
  for (std::size_t part = 0; part < parts; ++part) {
    double low = series.values[part];
    double high = low;
    for (std::size_t i = part; i < series.values.size(); i += parts) {
      low = std::min(low, series.values[i]);
      high = std::max(high, series.values[i]);
    }
    centres[part] = low / 2 + high / 2;
    largest = std::max(largest, high / 2 - low / 2);
  }
  if (largest == 0) largest = 1;

  std::vector<Tally> tallies(kGroups * parts);
  std::vector<std::int64_t> sums(series.chains * parts);
  for (std::size_t row = 0; row < sums.size(); ++row) {
    const std::size_t chain = row / parts;
    const std::size_t part = row % parts;
    std::array<Recent, kLevels> recent{};
    std::array<std::int32_t, kLargestBatch> batch{};
    for (std::size_t first = 0; first < series.samples; first += batch.size()) {
      const std::size_t count = std::min(batch.size(), series.samples - first);
      for (std::size_t i = 0; i < count; ++i) {
        const double value = series.values[(chain * series.samples + first + i) * parts + part];
        batch[i] = static_cast<std::int32_t>(
            std::lrint(std::clamp((value - centres[part]) / largest, -1.0, 1.0) * kLargestChannel));
      }
      sums[row] += correlate(batch.data(), first, static_cast<int>(count), recent.data(), 1,
                             tallies[chain % kGroups * parts + part],
                             [](std::int64_t& sum, std::int64_t amount) { sum += amount; });
    }
  }
  Estimate found = estimate({tallies, sums, 0, series.samples}, 0, series.components,
                            parts == 1 && is_skewed(series.values, centres[0], largest));
  const double unit = largest / kLargestChannel;
  for (std::size_t part = 0; part < parts; ++part) {
    found.mean[part] = {centres[part] + unit * found.mean[part].value,
                        unit * found.mean[part].error};
  }
  return found;
}

bool looks_transposed(const Series& series) {
  if (series.chains <= series.samples) return false;
  // The mean square of the steps along either axis. Independent values have twice their variance.
  const auto roughness = [&](std::size_t stride) {
    double squares = 0;
    for (std::size_t i = stride; i < series.values.size(); ++i)
      squares += std::pow(series.values[i] - series.values[i - stride], 2);
    return squares / static_cast<double>(series.values.size() - stride);
  };
  const double across = roughness(series.samples * series.components);
  const double along = roughness(series.components);
  const double noise = 5 / std::sqrt(static_cast<double>(series.values.size()));
  return across < along * (series.chains >= 4 * series.samples ? 1 + noise : 1 - noise);
}

bool has_unlike_chains(const Series& series, const Estimate& found) {
  if (!found.tau || static_cast<double>(series.samples) < 50 * std::max(1.0, found.tau->value))
    return false;
  std::vector<double> spreads;
  const std::size_t width = series.samples * series.components;
  for (std::size_t chain = 0; chain < series.chains; ++chain) {
    const auto [low, high] =
        std::ranges::minmax(std::span(series.values).subspan(chain * width, width));
    spreads.push_back(high / 2 - low / 2);
  }
  return std::ranges::max(spreads) / 8 > std::ranges::min(spreads);
}

}  // namespace chainswarm
