// The estimator on processes whose tau_int is known.
#include <complex>

#include "host/results/summary.hpp"
#include "host/run/case_run.hpp"
#include "host/run/pilot.hpp"
#include "host/stats/series.hpp"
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
Swarm accumulate(int components, std::uint32_t replicas, std::uint32_t samples, int batch,
                 Fill fill) {
  Measures measures{};
  measures.channel_count = components;
  Swarm swarm({}, measures, {0, replicas}, 0);
  std::vector<std::int32_t> values(std::size_t{samples} * components);
  for (std::size_t replica = 0; replica < replicas; ++replica) {
    fill(replica, values);
    for (std::size_t part = 0; part < static_cast<std::size_t>(components); ++part) {
      for (std::uint32_t first = 0; first < samples; first += batch) {
        swarm.sums[replica * components + part] +=
            correlate(&values[part * samples + first], first,
                      std::min(batch, static_cast<int>(samples - first)),
                      &swarm.recent[replica * kLevels * components + part], components,
                      swarm.tallies[replica % kGroups * components + part],
                      [](std::int64_t& sum, std::int64_t amount) { sum += amount; });
      }
    }
  }
  return swarm;
}

constexpr double kCentre = 3e7;
constexpr double kSpread = 1e5;

// `transient` is a departure from equilibrium that dies away in a few samples.
Swarm simulate(const Process& process, std::uint32_t replicas, std::uint32_t samples,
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

Estimate estimate(const Swarm& swarm, std::uint64_t samples, int channel, int components) {
  return chainswarm::estimate(sums_of(swarm, samples), channel, components);
}

const Process kPositive{"AR(1), +0.8", {{0.8, 1}}, 1};

const std::vector<Process> kProcesses{kPositive,
                                      {"AR(1), -0.5", {{-0.5, 1}}, 1},
                                      {"damped oscillation", {{std::polar(0.9, 0.45), 1}}, 1},
                                      {"two time scales", {{0.3, 0.8}, {0.95, 0.2}}, 1},
                                      {"complex", {{std::polar(0.8, 0.1), 1}}, 2}};
// 3% of the variance, at 10 and 30 times the fast time.
const std::vector<Process> kTails{{"tail at 10", {{0.6, 0.97}, {0.95, 0.03}}, 1},
                                  {"tail at 30", {{0.6, 0.97}, {0.983, 0.03}}, 1}};

// How the estimates from many seeds lie about the truth.
struct Scatter {
  double bias = 0;  // in median errors
  double held = 0;
  int unresolved = 0;
  int far = 0;   // 4 errors from the truth, with no warning
  int wide = 0;  // with twice the median error
  std::string text;

  Scatter(const std::vector<Estimate>& estimates, double truth) {
    std::vector<double> errors;
    for (const Estimate& found : estimates) {
      unresolved += found.tau ? 0 : 1;
      if (!found.tau) continue;
      const auto [value, error] = *found.tau;
      errors.push_back(error);
      bias += value - truth;
      held += std::abs(value - truth) < error ? 1 : 0;
      far += std::abs(value - truth) > 4 * error ? 1 : 0;
    }
    std::ranges::sort(errors);
    const double median = errors.at(errors.size() / 2);
    bias /= median * static_cast<double>(errors.size());
    held /= static_cast<double>(errors.size());
    wide = static_cast<int>(
        std::ranges::count_if(errors, [&](double error) { return error > 2 * median; }));
    text = fmt::format("{} seeds | {:.1f}% | {:+.2f} | {:.0f}% | {} | {} | {}", estimates.size(),
                       100 * median / truth, bias, 100 * held, far, wide, unresolved);
  }

  // Beyond what is promised, only the noise of so few seeds is allowed. The bars are made to fit
  // the samplers, and so are a little wide for a Gaussian series.
  void check(std::size_t seeds) const {
    INFO(text);
    const double noise = 1 / std::sqrt(static_cast<double>(seeds));
    CHECK(std::abs(bias) < 0.25 + 3 * noise);
    CHECK(std::abs(held - std::clamp(held, 0.68, 0.76)) < 3 * std::sqrt(0.68 * 0.32) * noise);
    CHECK(std::max({far, wide, unresolved}) <= 2 + 0.01 * static_cast<double>(seeds));
  }
};

// With about `in_all` samples, but chains of at least 50 tau_int and 8 of the slowest decay time.
std::vector<Estimate> estimates_of(const Process& process, std::uint32_t replicas, double in_all,
                                   std::size_t seeds) {
  const auto samples = static_cast<std::uint32_t>(
      std::max({in_all / replicas, 50 * process.tau(),
                -8 / std::log(std::abs(process.modes.back().first)), 50.0}));
  std::vector<Estimate> estimates(seeds);
  parallel_for(seeds, available_threads(), [&](std::size_t seed) {
    estimates[seed] =
        estimate(simulate(process, replicas, samples, seed), samples, 0, process.components);
  });
  return estimates;
}

}  // namespace

TEST_CASE("tau_int is unbiased, and its error bars hold the truth", "[calibration]") {
  const Process process = GENERATE(from_range(kProcesses));
  const std::uint32_t replicas = GENERATE(1, 8, 1024);
  INFO(process.name << ", " << replicas);
  const std::vector<Estimate> estimates = estimates_of(process, replicas, 5e4, 120);
  Scatter(estimates, process.tau()).check(estimates.size());
  double mean_held = 0;
  for (const Estimate& found : estimates) {
    mean_held +=
        std::abs(found.mean[0].value + 0.5 - kCentre) < found.mean[0].error ? 1.0 / 120 : 0;
    CHECK(found.drift < 5);
  }
  CHECK(std::abs(mean_held - 0.68) < 3.5 * std::sqrt(0.68 * 0.32 / 120));
}

// Single chains have no jackknife to lean on. With so many, the share is known to 0.8 points.
TEST_CASE("on a real sampler they hold it 68% of the time, not 64%", "[calibration]") {
  const CaseState state = run_to_end(
      spec("shape=dimers particles=8 density=0.45 scheme=rotation voronoi=false burn_in=100 "
           "interval=1 sweeps=4000 replicas=2048 series=all"),
      {EngineId::kCpu, available_threads(), {}, ""});
  const Summary all = summarise(state);
  double held = 0;
  for (const Result& result : {all["S2"], all["z2"]}) {
    const int parts = result.observable.components();
    std::vector<Estimate> estimates;
    for (const std::vector<std::int32_t>& own : state.swarm->series) {
      Series series{1, state.samples(), parts, {}};
      for (std::size_t i = result.observable.channel; i < own.size();
           i += own.size() / state.samples())
        series.values.insert(series.values.end(), &own[i], &own[i] + parts);
      estimates.push_back(chainswarm::estimate(series));
    }
    held += Scatter(estimates, result.estimate.tau.value_or(Measured{}).value).held / 2;
  }
  CHECK(held > 0.66);
  CHECK(held < 0.71);
}

TEST_CASE("a slow tail of small weight is counted, or shows in the error", "[calibration]") {
  const Process process = GENERATE(from_range(kTails));
  const Scatter scatter(estimates_of(process, 64, 5e5, 40), process.tau());
  INFO(scatter.text);
  CHECK(scatter.far == 0);
}

// These two print the tables of docs/accuracy.md.
TEST_CASE("the estimator on synthetic processes", "[.study]") {
  for (const auto* processes : {&kProcesses, &kTails}) {
    for (const Process& process : *processes) {
      for (const std::uint32_t replicas : {1, 8, 64, 4096}) {
        const std::size_t seeds = replicas == 4096 ? 200 : 400;
        const Scatter scatter(estimates_of(process, replicas, 2e5, seeds), process.tau());
        fmt::print("{} | {} | {}\n", process.name, replicas, scatter.text);
        if (processes == &kProcesses) scatter.check(seeds);
      }
    }
  }
}

TEST_CASE("the estimator on the samplers", "[.study]") {
  constexpr std::size_t kSeeds = 800;
  double held = 0;
  for (const std::string system :
       {"shape=dimers particles=8 density=0.45 scheme=rotation voronoi=false",
        "shape=spheres particles=12 density=0.3 q6=false"}) {
    const auto run = [&](const std::string& more, int threads) {
      return summarise(
          run_to_end(spec(fmt::format("{} burn_in=100 interval=0.5 series=0 {}", system, more)),
                     {EngineId::kCpu, threads, {}, ""}));
    };
    const Summary truth = run("replicas=256 sweeps=2e5 seed=0", available_threads());
    for (const std::string length : {"replicas=1 sweeps=4e4", "replicas=64 sweeps=1000",
                                     "replicas=1024 sweeps=150", "replicas=64 target_error=0.04"}) {
      std::vector<Summary> runs(kSeeds);
      parallel_for(kSeeds, available_threads(), [&](std::size_t seed) {
        runs[seed] = run(fmt::format("{} seed={}", length, seed + 1), 1);
      });
      for (std::size_t k = 0; k < 2; ++k) {
        std::vector<Estimate> estimates;
        for (const Summary& summary : runs) {
          Estimate& found = estimates.emplace_back(summary.results[k].estimate);
          if (found.tau)
            found.tau = {found.tau->value * summary.interval, found.tau->error * summary.interval};
        }
        const Scatter scatter(
            estimates, truth.results[k].estimate.tau.value_or(Measured{}).value * truth.interval);
        fmt::print("{} | {} | {}\n", truth.results[k].observable.name, length, scatter.text);
        std::fflush(stdout);
        scatter.check(kSeeds);
        CHECK(scatter.held >= 0.62);
        held += scatter.held / 16;
      }
    }
  }
  fmt::print("in all: {:.1f}%\n", 100 * held);
  CHECK((held > 0.66 && held < 0.71));
}

TEST_CASE("the sums do not depend on the batch size", "[host]") {
  const Swarm whole = simulate(kPositive, 2, 1000, 1);
  const Swarm pieces = simulate(kPositive, 2, 1000, 1, GENERATE(1, 7, 33));
  CHECK(whole.recent == pieces.recent);
  const Estimate a = estimate(whole, 1000, 0, 1);
  const Estimate b = estimate(pieces, 1000, 0, 1);
  for (std::size_t i = 0; i < a.correlations.size(); ++i)
    CHECK(a.correlations[i].correlation.value == b.correlations[i].correlation.value);
  CHECK(whole.tallies[0].epochs == pieces.tallies[0].epochs);
}

TEST_CASE("a constant series has a mean, and no tau_int", "[host]") {
  const Swarm swarm = accumulate(1, 20, 500, 64, [](std::size_t /*replica*/, auto& values) {
    std::ranges::fill(values, -kLargestChannel);
  });
  const Estimate found = estimate(swarm, 500, 0, 1);
  CHECK(found.mean[0].value == -kLargestChannel);
  CHECK(found.mean[0].error == 0);
  CHECK(found.variance == 0);
  CHECK(!found.tau);
}

TEST_CASE("the rounding of block means is no tail", "[host]") {
  Dice dice(1);
  const Swarm swarm = accumulate(1, 32, 2000, 64, [&](std::size_t /*replica*/, auto& values) {
    for (std::int32_t& value : values) value = static_cast<std::int32_t>(dice.below(5));
  });
  const Measured tau = estimate(swarm, 2000, 0, 1).tau.value_or(Measured{});
  CHECK(std::abs(tau.value - 0.5) < 4 * tau.error);
  CHECK(tau.error < 0.05);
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

TEST_CASE("a mean's error holds the truth as often with 16 replicas as with 64", "[calibration]") {
  constexpr int kSeeds = 3000;
  int beyond_two = 0;
  for (int seed = 0; seed < kSeeds; ++seed) {
    const Measured mean = estimate(simulate(kPositive, 16, 256, seed), 256, 0, 1).mean[0];
    beyond_two += std::abs(mean.value - kCentre) > 2 * mean.error ? 1 : 0;
  }
  // Student's t gives 5.0% for 64 replicas, and would give 6.4% for 16.
  const double expected = 0.05 * kSeeds;
  CHECK(beyond_two < expected + 2 * std::sqrt(expected));
  CHECK(beyond_two > expected / 2);
}

}  // namespace chainswarm::test
