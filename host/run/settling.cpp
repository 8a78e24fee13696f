#include "host/run/settling.hpp"

#include <algorithm>
#include <cmath>

#include "host/stats/estimator.hpp"

namespace chainswarm {
namespace {

constexpr double kSignificant = 3.5;  // standard errors

Measured mean_of(const std::vector<double>& values) {
  return weighted_mean(values, std::vector<double>(values.size(), 1));
}

bool has_moved(std::vector<double> before, const std::vector<double>& after) {
  std::ranges::transform(before, after, before.begin(), std::minus{});
  const Measured change = mean_of(before);
  return std::abs(change.value) > kSignificant * change.error;
}

// Whether the replicas that were high still are, by Fisher's test of a correlation.
bool is_remembered(const std::vector<double>& before, const std::vector<double>& after) {
  if (before.size() < Settling::kFewestReplicas) return false;
  const double early = mean_of(before).value;
  const double late = mean_of(after).value;
  double product = 0;
  double early_squares = 0;
  double late_squares = 0;
  for (std::size_t i = 0; i < before.size(); ++i) {
    product += (before[i] - early) * (after[i] - late);
    early_squares += std::pow(before[i] - early, 2);
    late_squares += std::pow(after[i] - late, 2);
  }
  return product > std::sqrt(early_squares * late_squares) *
                       std::tanh(kSignificant / std::sqrt(static_cast<double>(before.size()) - 3));
}

}  // namespace

void Settling::add(double end_sweeps, std::vector<double> means) {
  stretches_.push_back({end_sweeps, std::move(means)});
}

bool Settling::is_transient(std::size_t index) const {
  return has_moved(stretches_[index].means, stretches_.back().means) ||
         is_remembered(stretches_[index].means, stretches_[index + 1].means);
}

double Settling::sweeps() const {
  double latest = 0;
  for (std::size_t index = 0; index + 1 < stretches_.size(); ++index) {
    if (is_transient(index)) latest = stretches_[index].end_sweeps;
  }
  return latest;
}

bool Settling::has_settled() const {
  return stretches_.size() > 3 && sweeps() < stretches_[stretches_.size() - 3].end_sweeps;
}

bool Settling::is_unsteady() const {
  return stretches_.size() > 3 && stretches_.back().means.size() >= kFewestReplicas &&
         is_transient(stretches_.size() - 2);
}

bool Settling::agrees_with(const Settling& other) const {
  const Measured own = mean_of(stretches_.back().means);
  const Measured others = mean_of(other.stretches_.back().means);
  return !(std::abs(own.value - others.value) > kSignificant * std::hypot(own.error, others.error));
}

}  // namespace chainswarm
