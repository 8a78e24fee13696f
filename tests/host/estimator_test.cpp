// The estimator on processes whose tau_int is known.
#include <complex>

#include "host/results/summary.hpp"
#include "kernels/parallel.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

using Complex = std::complex<double>;

// A sum of independent processes z' = coefficient z + noise, each with its share of the variance.
// A real series is the real part, so a complex coefficient makes it a damped oscillation.
struct Process {
  const char* name;
  std::vector<std::pair<Complex, double>> modes;
  int components;

  [[nodiscard]] double tau() const {
    double sum = 0.5;
    for (const auto& [coefficient, share] : modes)
      sum += share * (coefficient / (1.0 - coefficient)).real();
    return sum;
  }
};

// Takes series through the real correlator. `fill(replica, values)` gives [component][sample].
template <class Fill>
Ensemble accumulate(int components, std::uint32_t replicas, std::uint32_t samples, int batch,
                    Fill fill) {
  Measures measures{};
  measures.channel_count = components;
  Ensemble ensemble({}, measures, {0, replicas}, 0);
  std::vector<std::int32_t> values(std::size_t{samples} * components);
  for (std::size_t replica = 0; replica < replicas; ++replica) {
    fill(replica, values);
    for (std::size_t part = 0; part < static_cast<std::size_t>(components); ++part) {
      for (std::uint32_t first = 0; first < samples; first += batch) {
        ensemble.sums[replica * components + part] +=
            correlate(&values[part * samples + first], first,
                      std::min(batch, static_cast<int>(samples - first)),
                      &ensemble.recent[replica * kLevels * components + part], components,
                      ensemble.tallies[replica % kGroups * components + part],
                      [](std::int64_t& sum, std::int64_t amount) { sum += amount; });
      }
    }
  }
  return ensemble;
}

constexpr double kCentre = 3e7;
constexpr double kSpread = 1e5;

// `transient` is a departure from equilibrium that dies away in a few samples.
Ensemble simulate(const Process& process, std::uint32_t replicas, std::uint32_t samples,
                  std::uint64_t seed, int batch = kLargestBatch, double transient = 0) {
  Dice dice(seed);
  const auto noise = [&] {
    const double length = std::sqrt(-2 * std::log(dice.between(0, 1)));
    return std::polar(length, dice.between(0, 2 * M_PI));
  };
  return accumulate(process.components, replicas, samples, batch,
                    [&](std::size_t /*replica*/, std::vector<std::int32_t>& values) {
                      std::vector<Complex> states(process.modes.size());
                      std::ranges::generate(states, noise);
                      for (std::uint32_t i = 0; i < samples; ++i) {
                        Complex sum = i < 40 ? transient * std::exp(-0.2 * i) : 0;
                        for (std::size_t mode = 0; mode < states.size(); ++mode) {
                          const auto& [coefficient, share] = process.modes[mode];
                          states[mode] = coefficient * states[mode] +
                                         std::sqrt(1 - std::norm(coefficient)) * noise();
                          sum += std::sqrt(share) * states[mode];
                        }
                        values[i] = static_cast<std::int32_t>(kCentre + kSpread * sum.real());
                        if (process.components == 2)
                          values[samples + i] = static_cast<std::int32_t>(kSpread * sum.imag());
                      }
                    });
}

Estimate estimate(const Ensemble& ensemble, std::uint64_t samples, int channel, int components) {
  return chainswarm::estimate(sums_of(ensemble, samples), channel, components);
}

const Process kPositive{"AR(1), +0.8", {{0.8, 1}}, 1};

}  // namespace

TEST_CASE("tau_int is unbiased, and its error bars hold the truth 68% of the time",
          "[calibration]") {
  const Process process = GENERATE(Process{kPositive}, Process{"AR(1), -0.5", {{-0.5, 1}}, 1},
                                   Process{"damped oscillation", {{std::polar(0.9, 0.45), 1}}, 1},
                                   Process{"two time scales", {{0.3, 0.8}, {0.95, 0.2}}, 1},
                                   Process{"complex", {{std::polar(0.8, 0.1), 1}}, 2});
  // The shortest chains are 50 times the slowest decay time.
  const auto shortest = static_cast<std::uint32_t>(
      50 * std::max(2.0, -1 / std::log(std::abs(process.modes.back().first))));
  const std::uint32_t replicas = GENERATE(1, 8, 64, 4096);
  const std::uint32_t samples = std::max(shortest, 400 * shortest / replicas);
  const std::size_t runs = replicas == 4096 ? 40 : 150;

  std::vector<Estimate> estimates(runs);
  parallel_for(runs, 2, [&](std::size_t run) {
    estimates[run] =
        estimate(simulate(process, replicas, samples, run), samples, 0, process.components);
  });
  double bias = 0;
  double error = 0;
  double held = 0;
  double mean_held = 0;
  const auto count = static_cast<double>(runs);
  for (const Estimate& found : estimates) {
    REQUIRE(found.tau);
    const Measured tau = found.tau.value_or(Measured{});
    bias += (tau.value - process.tau()) / count;
    error += tau.error / count;
    held += std::abs(tau.value - process.tau()) < tau.error ? 1 / count : 0;
    mean_held +=
        std::abs(found.mean[0].value + 0.5 - kCentre) < found.mean[0].error ? 1 / count : 0;
    CHECK(found.drift < 5);
  }
  INFO(fmt::format(
      "{}, {} x {}: tau {:.3f}, bias {:+.4f}, error {:.4f}, held {:.2f}, mean held {:.2f}",
      process.name, replicas, samples, process.tau(), bias, error, held, mean_held));
  const double binomial_error = std::sqrt(0.68 * 0.32 / count);
  CHECK(std::abs(bias) < error);
  CHECK(std::abs(held - 0.68) < 3.5 * binomial_error);
  CHECK(std::abs(mean_held - 0.68) < 3.5 * binomial_error);
}

TEST_CASE("the sums do not depend on the batch size", "[host]") {
  const Ensemble whole = simulate(kPositive, 2, 1000, 1);
  const Ensemble pieces = simulate(kPositive, 2, 1000, 1, GENERATE(1, 7, 33));
  CHECK(whole.recent == pieces.recent);
  const Estimate a = estimate(whole, 1000, 0, 1);
  const Estimate b = estimate(pieces, 1000, 0, 1);
  for (std::size_t i = 0; i < a.correlations.size(); ++i)
    CHECK(a.correlations[i].correlation.value == b.correlations[i].correlation.value);
  CHECK(whole.tallies[0].epochs == pieces.tallies[0].epochs);
}

TEST_CASE("a constant series has a mean, and no tau_int", "[host]") {
  const Ensemble ensemble = accumulate(1, 20, 500, 64, [](std::size_t /*replica*/, auto& values) {
    std::ranges::fill(values, -kLargestChannel);
  });
  const Estimate found = estimate(ensemble, 500, 0, 1);
  CHECK(found.mean[0].value == -kLargestChannel);
  CHECK(found.mean[0].error == 0);
  CHECK(found.variance == 0);
  CHECK(!found.tau);
}

TEST_CASE("chains too short for a window are unresolved, however many", "[host]") {
  const Process slow{"", {{0.99, 1}}, 1};
  const Estimate found = estimate(simulate(slow, 2000, 200, 1), 200, 0, 1);
  CHECK(!found.tau);
  CHECK(found.samples_needed > 800);
  CHECK(found.rhat.value_or(0) > 1.3);
}

TEST_CASE("the replicas' means confirm tau_int, and a transient shows as drift", "[host]") {
  const Estimate found = estimate(simulate(kPositive, 1024, 512, 2), 512, 0, 1);
  const Measured second = found.tau_from_replicas.value_or(Measured{});
  CHECK(std::abs(second.value - kPositive.tau()) < 4 * second.error);
  CHECK(std::abs(found.rhat.value_or(0) - (1 + (kPositive.tau() - 0.5) / 512)) <
        4 * second.error / 512);
  CHECK(estimate(simulate(kPositive, 1024, 512, 2, kLargestBatch, 0.4), 512, 0, 1).drift > 5);
}

}  // namespace chainswarm::test
