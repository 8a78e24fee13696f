// The bench command.
#include <iostream>

#include "host/base/errors.hpp"
#include "host/cli/bench_tables.hpp"
#include "host/cli/commands.hpp"
#include "host/results/warnings.hpp"
#include "host/results/withholding.hpp"
#include "host/run/budget.hpp"
#include "host/run/case_run.hpp"
#include "host/run/pilot.hpp"
#include "host/run/progress.hpp"
#include "host/run/starts.hpp"
#include "host/run/timing.hpp"
#include "host/store/output_file.hpp"
#include "host/validate/guest_checks.hpp"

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

constexpr const char* kWhatIsCompared =
    "A rate counts the events of all of a row's replicas together, in a second of the clock.\n"
    "`x reference` divides it by the rate of `reference` with one replica on each thread.\n"
    "It thus compares throughput, and not the speed of one chain, for which give --scaling.\n"
    "Errors are from five repeats. They do not cover what else the machine may be doing.";

void add_rates(Json& result, const Rates& rates, bool is_on_cores) {
  result["events_per_second"] = rates.bare;
  result["events_per_second_error"] = rates.bare_error;
  if (is_on_cores) result["events_per_core_second"] = rates.bare_on_core;
  if (rates.sampling == 0) return;
  result["sampling_events_per_second"] = rates.sampling;
  result["sampling_events_per_second_error"] = rates.sampling_error;
  if (is_on_cores) result["sampling_events_per_core_second"] = rates.sampling_on_core;
}

void add_ratio(Json& result, const Rates& rates, const Rates& reference, bool is_that_timing) {
  const double ratio = rates.bare / reference.bare;
  result["ratio"] = ratio;
  result["ratio_error"] = is_that_timing
                              ? 0
                              : ratio * std::hypot(rates.bare_error / rates.bare,
                                                   reference.bare_error / reference.bare);
}

void add_samples(Json& result, const Rates& rates, Measured tau, std::uint32_t particles) {
  const double samples = rates.sampling / (2 * tau.value * particles);
  result["tau_int"] = tau.value;
  result["tau_int_error"] = tau.error;
  result["independent_samples_per_second"] = samples;
  result["independent_samples_per_second_error"] =
      samples * std::hypot(rates.sampling_error / rates.sampling, tau.error / tau.value);
}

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

    std::optional<Rates> reference;
    for (const EngineChoice& choice : choices) {
      if (choice.id == EngineId::kCuda) cards_ = choice.gpus;
      const bool is_reference = choice.id == EngineId::kReference;
      std::vector<std::uint32_t> counts;
      const std::uint32_t full =
          is_reference ? choice.threads : given.replicas.value_or(choice.capacity_for(spec));
      for (std::uint32_t count = 1; arguments_.has("scaling") && count < full; count *= 4)
        counts.push_back(count);
      counts.push_back(full);
      std::vector<Rates> found;
      for (const std::uint32_t count : counts) {
        CaseState sized(spec);
        sized.replicas = count;
        check_fits(sized, choice);
        found.push_back(measure_rates(spec, plan, choice, seconds_, count));
      }
      if (is_reference) reference = found.back();
      for (std::size_t place = 0; place < counts.size(); ++place) {
        Spec shown = spec;
        shown.replicas = given.replicas;
        Json result{{"system", describe(spec)},          {"config", config_of(shown)},
                    {"engine", name_of(choice.id)},      {"threads", choice.threads},
                    {"hardware", found[place].hardware}, {"replicas", counts[place]}};
        add_rates(result, found[place], choice.id != EngineId::kCuda);
        add_ratio(result, found[place], reference.value_or(Rates{}),
                  is_reference && place + 1 == counts.size());
        result["reference_replicas"] = choices.front().threads;
        if (arguments_.has("samples")) result["warnings"] = warnings;
        if (tau) add_samples(result, found[place], *tau, spec.particles);
        results_.push_back(result);
      }
    }
  }

  [[nodiscard]] Json document() const {
    return {{"results", results_},
            {"compares", kWhatIsCompared},
            {"provenance", provenance_with(cards_)}};
  }

 private:
  // The case takes on the interval of the run that finds it.
  static SlowTau find_tau(Spec& spec, const EngineChoice& choice) {
    check_balance_of_guest({spec}, true);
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
  std::vector<Gpu> cards_;
  Json results_ = Json::array();
};

}  // namespace

int bench_command(const Arguments& arguments) {
  Settings settings = arguments.settings();
  if (!arguments.names_a_system()) settings.cases = parse_settings(kBenchSystems, "bench").cases;
  if (arguments.has("csv") && arguments.has("json"))
    throw InputError("--csv and --json exclude each other. Give one.");
  std::optional<OutputFile> file;
  if (arguments.has("output")) {
    check_suffix(output_of(arguments, ""), ".json", "Name it .json; --csv prints a table.");
    file.emplace(arguments.text("output"), arguments.has("force"));
  }
  Bench bench(arguments);
  for (const Spec& spec : expand_cases(settings)) {
    if (spec.anneals())
      throw InputError(
          "bench times chains, and not annealing, which prints its own time. Leave populations "
          "out.");
    bench.add(spec, run_options(settings).gpus);
    if (file) file->write_text(to_text(bench.document(), 2) + '\n');
  }
  const Json document = bench.document();
  print_result(arguments, document,
               arguments.has("csv") ? bench_csv(document) : bench_table(document));
  return kDone;
}

}  // namespace chainswarm
