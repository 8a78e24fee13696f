#include "host/results/of_volume.hpp"

namespace chainswarm {
namespace {

// The variance of V over its mean, which is -(d ln V / dP) in the units of `pressure`.
Measured compressibility(const CaseState& state, const Result& volume) {
  const GroupedCovariances data(sums_of(*state.swarm, state.samples()), volume.observable.channel,
                                1);
  const auto of = [&](const Covariances& some) {
    return state.spec.particles * volume.observable.scale * some.at({0, 0}) /
           (data.centres[0] + some.offset(0));
  };
  std::vector<double> rests;
  std::ranges::transform(data.leaving_one_out(), std::back_inserter(rests), of);
  // Few replicas say little of their scatter. A Gaussian's variance is then taken to be known from
  // as many independent samples as its mean is, which errs on the safe side.
  constexpr std::size_t kFewestGroups = 8;
  const double value = of(data.all);
  const double as_gaussian =
      value * std::sqrt(2 / volume.estimate.variance) * volume.estimate.mean[0].error;
  return {value, rests.size() >= kFewestGroups ? jackknife_error(rests) : as_gaussian};
}

}  // namespace

std::vector<Derived> derived_from_volume(const CaseState& state, const Result& volume) {
  const Measured mean = volume.mean[0];
  const auto inverse = [&](double numerator) {
    return Measured{numerator / mean.value, numerator * mean.error / (mean.value * mean.value)};
  };
  return {{"density", inverse(1 / state.spec.number_per_density()), "volume"},
          {"number_density", inverse(1), "volume"},
          {"compressibility", compressibility(state, volume), "volume"}};
}

}  // namespace chainswarm
