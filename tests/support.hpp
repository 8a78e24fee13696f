#pragma once

#if __has_include(<catch2/catch_all.hpp>)
#include <catch2/catch_all.hpp>
#else
#include <catch2/catch.hpp>
#endif

#include <fmt/format.h>

#include <filesystem>
#include <fstream>
#include <random>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/config/sweep.hpp"
#include "host/run/campaign.hpp"
#include "host/run/starts.hpp"
#include "host/validate/built_in.hpp"
#include "host/validate/validation.hpp"
#include "src/flows/flow.hpp"

namespace chainswarm::test {

// From "shape=disks particles=9 ...", through the same code as flags.
inline std::vector<Spec> specs(const std::string& words) {
  Settings settings;
  for (const std::string_view word : split_words(words)) {
    const auto parts = split(word, '=');
    settings.flags.push_back(parse_flag(find_key(parts[0], "test"), std::string(parts[1])));
  }
  return expand_cases(settings);
}

inline Spec spec(const std::string& words) { return specs(words).at(0); }

// Those on which the quick validation checks every model.
inline std::vector<Spec> small_systems() {
  std::vector<Spec> all = cases_of(kSmallSystems);
  std::ranges::copy(built_in_cases(kSoftSystems), std::back_inserter(all));
  std::ranges::copy(cases_of(kSystemsInSpace), std::back_inserter(all));
  std::ranges::copy(cases_of(kTiledSystems), std::back_inserter(all));
  std::ranges::copy(cases_of(kSystemsOfPhases), std::back_inserter(all));
  std::ranges::copy(cases_of(kConvexSystems), std::back_inserter(all));
  return all;
}

// So that Metropolis moves need no tuning run.
inline Spec with_steps(Spec spec) {
  spec.max_shift = 0.3;
  spec.max_angle = 0.5;
  return spec;
}

inline EngineMaker cpu(const CpuOptions& options = {}) {
  return [options](const Params& params, const Measures& measures, Swarm& swarm) {
    return make_cpu_engine(params, measures, swarm, options);
  };
}

inline EngineChoice two_threads(EngineId engine = EngineId::kCpu) { return {engine, 2, {}, ""}; }

inline EngineMaker reference_engine() { return maker_of(two_threads(EngineId::kReference)); }

inline void require_pass(const Verdict& verdict) {
  INFO(verdict.detail);
  REQUIRE(verdict.outcome == Verdict::kPass);
}

// The message of the InputError that `action` throws.
template <class Action>
std::string refusal(Action action) {
  try {
    action();
  } catch (const InputError& error) {
    return error.what();
  }
  return "(accepted)";
}

inline bool mentions(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

template <class Error>
auto saying(const std::string& part) {
  return Catch::Matchers::Predicate<Error>(
      [part](const Error& error) { return mentions(error.what(), part); }, "says " + part);
}

inline Json summaries_of(const Campaign& campaign) {
  Json summaries = Json::array();
  for (const Report& report : campaign.reports()) summaries.push_back(report.summary);
  return summaries;
}

struct TemporaryFolder {
  std::filesystem::path path =
      std::filesystem::temp_directory_path() / fmt::format("chainswarm-{}", std::random_device()());

  TemporaryFolder() { std::filesystem::create_directory(path); }
  TemporaryFolder(const TemporaryFolder&) = delete;
  TemporaryFolder& operator=(const TemporaryFolder&) = delete;
  ~TemporaryFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path, ignored);
  }

  void write(const std::string& name, const std::string& text) const {
    std::filesystem::create_directories((path / name).parent_path());
    std::ofstream(path / name) << text;
  }
};

// Seeded random input for property tests.
class Dice {
 public:
  explicit Dice(std::uint64_t seed) : engine_(seed) {}

  std::uint32_t word() { return static_cast<std::uint32_t>(engine_()); }
  std::size_t below(std::size_t count) { return engine_() % count; }
  double between(double low, double high) { return low + (high - low) * (word() + 0.5) * 0x1p-32; }
  double gaussian() {
    const double length = std::sqrt(-2 * std::log(between(0, 1)));
    return length * std::cos(between(0, 2 * M_PI));
  }

 private:
  std::mt19937_64 engine_;
};

// Curvatures near 0 and near 1, where the formulas are hardest pressed, and any between.
inline float awkward_curvature(Dice& dice) {
  const double sign = dice.below(2) == 0 ? 1 : -1;
  const double tiny = std::pow(10, dice.between(-9, -1));
  return static_cast<float>(sign * std::array{0.0, tiny, 1 - tiny, dice.between(0, 1),
                                              dice.between(0, 20)}[dice.below(5)]);
}

inline Vec<float, 2> random_target(Dice& dice, double least, double most) {
  return static_cast<float>(dice.between(least, most)) * unit_circle<float>(dice.word());
}

// Copies of one hand-made configuration. Each chain begins at `active`, along `direction`.
struct Scene {
  Params params;
  Swarm swarm;

  Scene(const Spec& of, const std::vector<std::array<double, 3>>& sites, std::uint32_t replicas = 1)
      : params(params_of(of)), swarm(params, {}, {0, replicas}, 0) {
    for (std::size_t i = 0; i < swarm.positions.size(); ++i) {
      const std::size_t axis = i % params.dimensions;
      const double share = sites.at(i / params.dimensions % params.sites)[axis] / params.side[axis];
      swarm.positions[i] = static_cast<std::uint32_t>(std::llrint(share * 0x1p32));
    }
  }

  // `number` is what else the flow's lifting variable has: a curvature, say.
  void aim(std::uint32_t active, const Vec<float, 3>& direction, float number) {
    for (ChainRecord& chain : swarm.chains) {
      chain.active = active;
      chain.move_words = words_of(direction, number);
      chain.until_refresh_ticks = Counter<float>::of(kForever);
    }
  }

  // Returns the time that the first replica's steps took.
  double step(std::uint32_t steps, const EngineMaker& maker = cpu()) {
    const auto engine = maker(params, {}, swarm);
    engine->step(steps);
    engine->download();
    return static_cast<double>(ticks_of_steps(params, steps, chain())) / kTicksPerTime;
  }

  ChainRecord& chain() { return swarm.chains[0]; }
};

}  // namespace chainswarm::test
