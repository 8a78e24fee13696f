// The bench command.
#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/cli/commands.hpp"
#include "host/results/warnings.hpp"
#include "host/results/withholding.hpp"
#include "host/run/budget.hpp"
#include "host/run/case_run.hpp"
#include "host/run/pilot.hpp"
#include "host/run/progress.hpp"
#include "host/run/starts.hpp"
#include "host/run/timing.hpp"

namespace chainswarm {
namespace {

constexpr const char* kBenchSystems = R"(
[[case]]
shape = "disks"
particles = [64, 256]
density = 0.708
scheme = ["axes", "translation", "rotation"]
[[case]]
shape = "dimers"
particles = 32
density = [0.5, 0.7]
scheme = ["hybrid", "rotation", "ecmc-met"]
[[case]]
shape = "spheres"
particles = 64
density = 0.45
scheme = ["axes", "translation"]
[[case]]
shape = ["disks", "dimers"]
particles = 32
density = 0.5
potential = "power"
scheme = "rotation"
[[case]]
shape = ["disks", "spheres"]
particles = 64
density = 0.45
potential = "power"
)";

// tau_int of the slow observable, if it is resolved, with the reasons not to trust it.
struct SlowTau {
  std::optional<Measured> sweeps;
  std::vector<std::string> warnings;
};

class Bench {
 public:
  explicit Bench(const Arguments& arguments)
      : arguments_(arguments),
        progress_(arguments.has("quiet")),
        seconds_(arguments.seconds("seconds", 1, 3600)) {}

  void add(const Spec& given, const std::vector<int>& gpus) {
    check_packable(given);
    Spec spec = given;
    std::vector<EngineChoice> choices;
    for (const EngineId id : {EngineId::kReference, EngineId::kCpu, EngineId::kCuda}) {
      const bool available = id != EngineId::kCuda || !survey_gpus().gpus.empty() || !gpus.empty();
      spec.engine = id;
      if (id == EngineId::kReference || id == given.engine ||
          (given.engine == EngineId::kAuto && available)) {
        choices.push_back(choose_engine(spec, gpus));
      }
    }
    spec.engine = given.engine;
    progress_.say(describe(spec));
    const Tuning tuning = calibrate(spec, choices.back());
    spec = tuned(spec, tuning);
    const auto [tau, warnings] =
        arguments_.has("samples") ? find_tau(spec, choices.back()) : SlowTau{};
    for (const std::string& warning : warnings)
      std::cerr << fmt::format("warning: {}: {}\n", describe(spec), warning);
    spec.replicas = spec.replicas.value_or(choices.back().capacity_for(spec));
    Plan plan = plan_legs(spec, tuning, spec.interval.value_or(1));
    plan.interval = spec.interval.value_or(0);

    for (const EngineChoice& choice : choices) {
      const bool is_reference = choice.id == EngineId::kReference;
      std::vector<std::uint32_t> counts;
      const std::uint32_t full =
          is_reference ? choice.threads : given.replicas.value_or(choice.capacity_for(spec));
      for (std::uint32_t count = 1; arguments_.has("scaling") && count < full; count *= 4)
        counts.push_back(count);
      counts.push_back(full);
      for (const std::uint32_t count : counts) {
        CaseState sized(spec);
        sized.replicas = count;
        check_fits(sized, choice);
        const Rates rates = measure_rates(spec, plan, choice, seconds_, count);
        systems_.push_back(describe(spec));
        Spec shown = spec;
        shown.replicas = given.replicas;
        results_.push_back({{"config", config_of(shown)},
                            {"engine", name_of(choice.id)},
                            {"threads", choice.threads},
                            {"hardware", rates.hardware},
                            {"replicas", count},
                            {"events_per_second", rates.bare}});
        if (spec.interval) results_.back()["sampling_events_per_second"] = rates.sampling;
        if (choice.id != EngineId::kCuda) {
          results_.back()["events_per_core_second"] = rates.bare_on_core;
          if (spec.interval)
            results_.back()["sampling_events_per_core_second"] = rates.sampling_on_core;
        }
        if (arguments_.has("samples")) results_.back()["warnings"] = warnings;
        if (tau) {
          results_.back()["tau_int"] = tau->value;
          results_.back()["independent_samples_per_second"] =
              rates.sampling / (2 * tau->value * spec.particles);
        }
      }
    }
  }

  void print() const {
    std::vector<std::vector<std::string>> rows{{"system", "engine", "replicas", "events/s",
                                                "x reference", "when sampling",
                                                "independent samples/s"}};
    double reference = 0;
    std::size_t columns = 5;
    for (const Json& result : results_) {
      const auto rate = result["events_per_second"].get<double>();
      if (result["engine"] == "reference") reference = rate;
      std::vector<std::string> row{systems_[rows.size() - 1], result["hardware"],
                                   to_text(result["replicas"]), fmt::format("{:.2e}", rate),
                                   fmt::format("{:.1f}", rate / reference)};
      for (const char* key : {"sampling_events_per_second", "independent_samples_per_second"}) {
        if (result.contains(key)) row.push_back(fmt::format("{:.2e}", result[key].get<double>()));
      }
      columns = std::max(columns, row.size());
      rows.push_back(row);
    }
    rows.front().resize(columns);
    print_result(arguments_, {{"results", results_}}, aligned(rows, 2));
  }

 private:
  // The case takes on the interval of the run that finds it.
  static SlowTau find_tau(Spec& spec, const EngineChoice& choice) {
    const CaseState state = run_to_end(spec, choice);
    const Summary summary = summarise(state);
    spec.interval = state.plan->interval;
    SlowTau found{std::nullopt, warnings_of(state, summary)};
    const Result& slow = summary.results.front();
    if (!why_withheld(state, summary).empty()) return found;
    if (is_stuck(spec, slow)) {
      found.warnings.push_back(slow.observable.name +
                               " is stuck, so no sample of it is independent.");
    } else if (const auto& tau = slow.estimate.tau; tau && !is_withheld_alone(state, slow)) {
      found.sweeps = Measured{tau->value * summary.interval, tau->error * summary.interval};
    }
    return found;
  }

  const Arguments& arguments_;
  Progress progress_;
  double seconds_;
  std::vector<std::string> systems_;  // of the results
  Json results_ = Json::array();
};

}  // namespace

int bench_command(const Arguments& arguments) {
  Settings settings = arguments.settings();
  if (!arguments.names_a_system()) settings.cases = parse_settings(kBenchSystems, "bench").cases;
  Bench bench(arguments);
  for (const Spec& spec : expand_cases(settings)) bench.add(spec, run_options(settings).gpus);
  bench.print();
  return kDone;
}

}  // namespace chainswarm
