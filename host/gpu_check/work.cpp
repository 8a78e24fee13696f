#include "host/gpu_check/work.hpp"

#include <map>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/base/text.hpp"
#include "host/config/sweep.hpp"
#include "host/gpu_check/checker.hpp"
#include "host/gpu_check/process.hpp"
#include "host/run/pilot.hpp"
#include "host/run/self_check.hpp"
#include "host/run/timing.hpp"
#include "host/validate/kernel_cases.hpp"
#include "host/validate/validation.hpp"

namespace chainswarm {
namespace {

// Those of docs/performance.md, each with the team that its model finds best.
constexpr const char* kRatedSystems = R"(
case = [
  {shape = "dimers", particles = 32, density = 0.5, scheme = "rotation", interval = 1, team = 2},
  {shape = "disks", particles = 64, density = 0.708, scheme = "axes", interval = 10, team = 2},
  {shape = "spheres", particles = 64, density = 0.45, interval = 1, team = 2},
  {shape = "disks", particles = 870, density = 0.708, scheme = "axes", interval = 10, team = 4},
  {shape = "trimers", particles = 24, density = 0.5, interval = 1, team = 4},
  {shape = "dumbbells", particles = 64, density = 0.4, interval = 8, team = 8},
  {shape = "spheres", particles = 256, number_density = 0.75, potential = "lj", scheme = "newtonian", q6 = false, interval = 4, team = 16},
  {shape = "spheres", particles = 256, density = 0.419, pressure = 6.21555, interval = 8, team = 8},
  {shape = "polygons", corners = 4, particles = 64, density = 0.65, interval = 8, team = 2},
  {shape = "spherocylinders", length = 10, particles = 144, density = 0.31, interval = 8, team = 32},
  {shape = "polyhedra", solid = "cube", particles = 64, density = 0.42, interval = 8, team = 4},
]
)";

// Left to themselves, launches would shrink to a few steps under a sanitizer or a profiler.
constexpr std::uint32_t kStepsOfCheckedLaunch = 100;
constexpr std::uint32_t kStepsOfProfiledLaunch = 256;

// The driver may compile every kernel now, so no check has begun yet.
std::vector<Gpu> open_cards(const Checker& checker) {
  const double began = calendar_seconds();
  const std::vector<Gpu> gpus = checker.cards_for(cases_of(kRatedSystems).front()).gpus;
  if (const double seconds = calendar_seconds() - began; seconds > 5)
    checker.note("opening the cards", duration_text(seconds));
  return gpus;
}

Verdict same_results(const Json& on_cards, const Json& on_cores) {
  for (std::size_t index = 0; index < on_cores["cases"].size(); ++index) {
    for (const char* field : {"state_hash", "observables"}) {
      if (on_cards["cases"].at(index)[field] != on_cores["cases"][index][field])
        return {Verdict::kFail,
                fmt::format("case {} differs from the cores' in its {}", index, field)};
    }
  }
  return {Verdict::kPass, "the same as on the cores"};
}

Verdict check_run(const Checker& checker, const std::string& keys) {
  return same_results(Checker::command("run --quiet " + keys + " " + checker.card_flags()),
                      Checker::command("run --quiet " + keys + " --engine cpu"));
}

void first_run(Checker& checker, const std::vector<Gpu>& gpus) {
  for (const Gpu& gpu : gpus) {
    checker.note(
        fmt::format("GPU {}", gpu.index),
        fmt::format("{}, sm_{}, {} multiprocessors, {}", gpu.name, gpu.compute_capability,
                    gpu.multiprocessors, bytes_text(static_cast<double>(gpu.memory_bytes))));
  }
  checker.note("CPU",
               fmt::format("{} path, {} threads", cpu_paths().front().name, available_threads()));
  if (const auto tool = find_tool("nvidia-smi"); !tool.empty()) {
    const Process query{
        {tool, "--format=csv",
         "--query-gpu=index,driver_version,clocks.sm,clocks.max.sm,power.limit,memory.used"},
        {},
        {},
        [&](const std::string& line, bool) { checker.note("nvidia-smi", line); }};
    static_cast<void>(query.run());
  }
  checker.run("a first run, self-checked", Finding::kMeasured, [&] {
    return check_run(checker,
                     "--shape disks,dimers --particles 16 --density 0.4 --replicas 19 --burn-in 2 "
                     "--interval 1 --sweeps 8");
  });
}

// The first two passes reach every kernel, and the rest give each every team.
void compare_bits(Checker& checker, const std::vector<Gpu>& gpus, bool with_large_launches) {
  constexpr std::array kCheckedTeams{2U, 32U, kTeams.back()};
  const std::vector<KernelCase> models = cases_of_models();
  const std::vector<KernelCase> large =
      with_large_launches ? cases_of_large_launches() : std::vector<KernelCase>{};
  const EngineChoice cores{EngineId::kCpu, available_threads(), {}, ""};
  const auto check_all = [&](const std::vector<KernelCase>& cases, unsigned team, Search search) {
    for (const KernelCase& kernel : cases) {
      for (const Gpu& gpu : gpus) {
        EngineChoice card{EngineId::kCuda, cores.threads, {gpu}, "", team};
        card.search = search;
        card.steps_per_launch = kStepsOfCheckedLaunch;
        checker.run(fmt::format("{}{}, on {}", kernel.name(),
                                search == Search::kCells ? ", with cells" : "", card.description()),
                    Finding::kPass, [&] { return kernel.check(card, cores); });
      }
    }
  };
  for (std::size_t pass = 0; pass < 2 * kCheckedTeams.size(); ++pass) {
    check_all(models, kCheckedTeams[pass % kCheckedTeams.size()],
              pass % 2 == 0 ? Search::kScan : Search::kCells);
    if (pass == 1) check_all(large, 8, Search::kAuto);
  }
}

// A system on one full card, with the self-check on as in any run.
class RatedSystem {
 public:
  RatedSystem(const Checker& checker, Spec spec)
      : checker_(checker),
        spec_(std::move(spec)),
        tuning_(calibrate(spec_, {EngineId::kCpu, available_threads(), {}, ""})) {}

  // A team of 0 is left to `auto`.
  [[nodiscard]] EngineChoice card(unsigned team) const {
    Spec with_team = spec_;
    with_team.team = team;
    EngineChoice choice = checker_.cards_for(with_team);
    choice.gpus.resize(1);
    return choice;
  }

  [[nodiscard]] Rates rates(EngineChoice choice, double seconds, bool samples = true) const {
    CaseState state(spec_);
    state.spec.replicas = choice.capacity_for(spec_);
    Plan& plan = state.plan.emplace(plan_legs(state.spec, tuning_, *spec_.interval));
    SelfCheck self_check(state, choice);
    choice.shadowing = self_check.shadowing();
    if (!samples) plan.interval = 0;
    return measure_rates(state.spec, plan, choice, seconds);
  }

 private:
  const Checker& checker_;
  Spec spec_;
  Tuning tuning_;
};

void measure_systems(Checker& checker) {
  const std::vector<Spec> systems = cases_of(kRatedSystems);
  for (const Spec& spec : systems) {
    checker.run(describe(spec), Finding::kMeasured, [&]() -> Verdict {
      const RatedSystem system(checker, spec);
      const EngineChoice choice = system.card(0);
      const Rates card = system.rates(choice, 0.6);
      const Rates cores = system.rates(choice.on_cores(), 0.3);
      const Rates reference = system.rates({EngineId::kReference, choice.threads, {}, ""}, 0.2);
      return {
          Verdict::kPass,
          fmt::format("{:.2e} events/s at interval {:g}, and {:.2e} bare, with {} replicas on {}. "
                      "That is {:.1f} times {}, and {:.0f} times {}",
                      card.sampling, *spec.interval, card.bare, choice.capacity_for(spec),
                      card.hardware, card.sampling / cores.sampling, cores.hardware,
                      card.sampling / reference.sampling, reference.hardware)};
    });
  }
  for (const Spec& spec : systems) {
    checker.run("teams of " + describe(spec), Finding::kMeasured, [&]() -> Verdict {
      const RatedSystem system(checker, spec);
      std::vector<std::string> rates;
      for (const unsigned team : kTeams)
        rates.push_back(
            fmt::format("{}: {:.2e}", team, system.rates(system.card(team), 0.1, false).bare));
      return {Verdict::kPass, fmt::format("bare events/s by lanes, {}", fmt::join(rates, ", "))};
    });
  }
}

// For a profiler, which picks one of its launches.
void launch_system(Checker& checker, const Spec& spec) {
  checker.run(describe(spec), Finding::kMeasured, [&]() -> Verdict {
    const RatedSystem system(checker, spec);
    EngineChoice card = system.card(spec.team);
    card.steps_per_launch = kStepsOfProfiledLaunch;
    return {Verdict::kPass, fmt::format("launches of {} steps on {}", kStepsOfProfiledLaunch,
                                        system.rates(card, 1e-3, false).hardware)};
  });
}

Verdict check_resuming(const Checker& checker) {
  const std::string keys =
      "--quiet --shape dimers --particles 32 --density 0.5 --replicas 64 --burn-in 8 --interval 1 ";
  const Json stopped =
      Checker::command(fmt::format("run {} --sweeps 1e9 --walltime 0.2 -o stopped.h5 {}", keys,
                                   checker.card_flags()),
                       kStoppedEarly);
  const auto sweeps = stopped["cases"][0]["samples"].get<std::uint64_t>();
  Checker::command(fmt::format("resume stopped.h5 --quiet --sweeps {} --engine cpu", sweeps + 20));
  return same_results(
      Checker::command(fmt::format("resume stopped.h5 --quiet --sweeps {} {}", sweeps + 40,
                                   checker.card_flags())),
      Checker::command(fmt::format("run {} --sweeps {} --engine cpu", keys, sweeps + 40)));
}

// The run checks itself. Its rate counts the events of production over the time of the process.
Verdict time_run(const std::string& keys) {
  const double began = calendar_seconds();
  const Json result = Checker::command("run --quiet " + keys);
  const double seconds = calendar_seconds() - began;
  double events = 0;
  std::vector<std::string> times;
  for (const Json& found : result["cases"]) {
    events += found["events"].get<double>();
    const Json& slow = found["observables"].front();
    if (slow["tau_int"].is_number())
      times.push_back(with_error(slow["tau_int"], slow["tau_int_error"]));
  }
  std::map<std::string, double> phases;
  for (const Json& timing : result["timings"]) {
    for (const auto& [phase, spent] : timing["seconds"].items())
      phases[phase] += spent.get<double>();
  }
  std::string text =
      fmt::format("{:.2e} events/s from outside, in {}", events / seconds, duration_text(seconds));
  if (!times.empty()) text += fmt::format("; tau_int {}", fmt::join(times, ", "));
  for (const auto& [phase, spent] : phases)
    text += fmt::format("; {} {}", phase, duration_text(spent));
  return {Verdict::kPass, text};
}

void main_job(Checker& checker) {
  checker.run("32 cases at once", Finding::kMeasured, [&] {
    return check_run(checker,
                     "--shape disks,dimers --particles 12,40 --density 0.3,0.5 --seed 1,2,3,4 "
                     "--replicas 40 --burn-in 2 --interval 1 --sweeps 8");
  });
  checker.run("a stop, and a resume on the cores and back", Finding::kMeasured,
              [&] { return check_resuming(checker); });
  checker.run("the paper's dimers, tau_int to 0.1%", Finding::kMeasured, [&] {
    return time_run(
        "--shape dimers --particles 32 --density 0.5 --scheme rotation,hybrid --refresh 0.1,1,10 "
        "--interval 1 --target-error 1e-3 " +
        checker.card_flags());
  });
  checker.run("60 unequal spheres, annealed", Finding::kMeasured, [&] {
    return time_run(
        "--shape spheres --particles 60 --radii 1,1.4 --q6 false --density 0.3 --stages 60 "
        "--populations 16 --replicas 65536 " +
        checker.card_flags());
  });
  checker.run("a million disks", Finding::kMeasured, [&] {
    return time_run(
        "--shape disks --particles 1048576 --density 0.698 --scheme axes --replicas 1 --burn-in "
        "128 "
        "--interval 128 --sweeps 4096 " +
        checker.card_flags());
  });
}

// The step `bits` has compared every team, so one will do here.
void validate_cards(Checker& checker, const std::vector<Gpu>& gpus) {
  std::vector<int> indices;
  for (const Gpu& gpu : gpus) indices.push_back(gpu.index);
  Settings flags;
  flags.flags =
      parse_settings(fmt::format("engine = 'cuda'\nteam = 8\ngpus = '{}'", fmt::join(indices, ",")),
                     "check-gpu")
          .top;
  validate(flags, {false, false, true, [&](const CheckedSystem& system) {
                     for (const auto& [name, verdict] : system.verdicts) {
                       if (verdict.outcome != Verdict::kNotRun)
                         checker.add(system.name + ", " + name, Finding::kPass, verdict);
                     }
                     checker.end_if_over();
                   }});
}

}  // namespace

std::vector<std::string> profiled_works() {
  std::vector<std::string> names(cases_of(kRatedSystems).size());
  for (std::size_t i = 0; i < names.size(); ++i) names[i] = fmt::format("launches-{}", i);
  return names;
}

void do_card_work(const std::string& name, const CardWork& work) {
  Checker checker(work);
  std::vector<Gpu> gpus;
  std::map<std::string, std::function<void()>> works{
      {"first", [&] { first_run(checker, gpus); }},
      {"bits", [&] { compare_bits(checker, gpus, true); }},
      {"small-bits", [&] { compare_bits(checker, gpus, false); }},
      {"rates", [&] { measure_systems(checker); }},
      {"job", [&] { main_job(checker); }},
      {"validate", [&] { validate_cards(checker, gpus); }}};
  for (std::size_t index = 0; const std::string& profiled : profiled_works())
    works[profiled] = [&, own = index++] { launch_system(checker, cases_of(kRatedSystems)[own]); };
  if (!works.contains(name))
    throw InputError("--work cannot be '{}'. To choose steps, use --only.", excerpt(name));
  try {
    gpus = open_cards(checker);
    works[name]();
  } catch (const Checker::Over&) {  // NOLINT(bugprone-empty-catch)
  }
}

}  // namespace chainswarm
