// Watches a pressure or an energy relax after the start. Such a drift can be far slower than the
// observable's tau_int, in which the noise of each sample hides it.
#pragma once

#include <algorithm>
#include <vector>

#include "host/stats/estimator.hpp"

namespace chainswarm {

class Settling {
 public:
  // Each replica's mean over the next stretch, which ends after so many sweeps in all. Stretches
  // should about double in length.
  void add(double end_sweeps, std::vector<double> means) {
    stretches_.push_back({end_sweeps, std::move(means)});
  }

  // The end of the last stretch that differs from the final one.
  [[nodiscard]] double sweeps() const {
    constexpr double kDiffers = 3.5;  // standard errors
    double latest = 0;
    for (const Stretch& stretch : stretches_) {
      std::vector<double> differences = stretch.means;
      std::ranges::transform(differences, stretches_.back().means, differences.begin(),
                             std::minus{});
      const Measured difference =
          weighted_mean(differences, std::vector<double>(differences.size(), 1));
      if (std::abs(difference.value) > kDiffers * difference.error) latest = stretch.end_sweeps;
    }
    return latest;
  }

  // Whether the last three agree.
  [[nodiscard]] bool has_settled() const {
    return stretches_.size() > 3 && sweeps() < stretches_[stretches_.size() - 3].end_sweeps;
  }

 private:
  struct Stretch {
    double end_sweeps;
    std::vector<double> means;
  };
  std::vector<Stretch> stretches_;
};

}  // namespace chainswarm
