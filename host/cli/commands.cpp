#include "host/cli/commands.hpp"

#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/base/text.hpp"
#include "host/cli/tables.hpp"
#include "host/model/limits.hpp"
#include "host/results/summary.hpp"
#include "host/results/views.hpp"
#include "host/results/warnings.hpp"
#include "host/results/withholding.hpp"
#include "host/run/campaign.hpp"
#include "host/run/precision.hpp"
#include "host/store/merge.hpp"

namespace chainswarm {
namespace {

// It rises only if a field changes its meaning, whatever happens to the files' version.
constexpr int kJsonFormat = 1;

void check_result_name(const std::string& output) {
  check_suffix(output, ".h5 .hdf5 .nc",
               "Name it .h5; export and analyze make the other formats from that.");
}

void print_summaries(const Arguments& arguments, const std::vector<Spec>& specs, const Json& cases,
                     const Json& timings = {}) {
  Json document{{"format", kJsonFormat}, {"cases", cases}};
  if (!timings.is_null()) document["timings"] = timings;
  document["swept"] = swept_keys(specs);
  Json given = Json::array();
  for (const Spec& spec : specs) given.push_back(spec.given);
  const bool is_long = cases.size() == 1 || arguments.has("long");
  print_result(arguments, document,
               arguments.has("csv") ? summary_csv(cases)
               : is_long            ? summary_table(cases, timings)
                                    : sweep_table(cases, document["swept"], given));
  std::cerr << warnings_text(cases, is_long);
}

// Returns the cases.
Json print_file(const Arguments& arguments, const std::filesystem::path& path) {
  const ResultReader reader(path);
  Json cases = Json::array();
  std::vector<Spec> specs;
  for (std::size_t index = 0; index < reader.header().cases; ++index) {
    const CaseState state = reader.whole_case(index);
    specs.push_back(state.spec);
    cases.push_back(summary_json(state, summarise(state), arguments.has("withheld")));
  }
  print_summaries(arguments, specs, cases);
  return cases;
}

void print_forecast(const Arguments& arguments, const std::vector<Forecast>& forecasts) {
  Json cases = Json::array();
  std::vector<std::vector<std::string>> rows{{"case", "", "engine", "replicas", "burn-in",
                                              "interval", "sweeps", "time", "memory", "disk"}};
  double seconds = 0;
  double memory = 0;
  double disk = 0;
  bool is_lower_bound = false;
  for (const Forecast& found : forecasts) {
    const Plan& plan = *found.planned.plan;
    Spec asked = found.planned.spec;
    asked.replicas = found.planned.replicas;
    seconds += found.seconds;
    is_lower_bound = is_lower_bound || !plan.pilot_resolved;
    memory = std::max(memory, std::round(found.footprint.memory));
    disk += std::round(found.footprint.disk);
    cases.push_back({{"config", config_of(asked)},
                     {"engine", name_of(found.engine)},
                     {"replicas", found.replicas},
                     {"burn_in", plan.burn_in},
                     {"interval", plan.interval},
                     {"sweeps", found.sweeps},
                     {"seconds", found.seconds},
                     {"lower_bound", !plan.pilot_resolved},
                     {"memory_bytes", std::round(found.footprint.memory)},
                     {"disk_bytes", std::round(found.footprint.disk)}});
    rows.push_back({std::to_string(rows.size() - 1), describe(asked), name_of(found.engine),
                    std::to_string(found.replicas), fmt::format("{:g}", plan.burn_in),
                    fmt::format("{:g}", plan.interval), fmt::format("{:.3g}", found.sweeps),
                    (plan.pilot_resolved ? "" : "over ") + duration_text(found.seconds),
                    bytes_text(found.footprint.memory), bytes_text(found.footprint.disk)});
  }
  print_result(
      arguments,
      {{"format", kJsonFormat},
       {"cases", cases},
       {"seconds", seconds},
       {"lower_bound", is_lower_bound},
       {"memory_bytes", memory},
       {"disk_bytes", disk}},
      aligned(rows, 3) +
          fmt::format(
              "\nEstimated in all: time {}, memory {}, disk {} (twice that while saving).\n",
              (is_lower_bound ? "over " : "") + duration_text(seconds), bytes_text(memory),
              bytes_text(disk)));
}

// As a command takes it, and not for a flag.
std::string path_word(const std::string& path) {
  return shell_word(path.starts_with('-') ? "./" + path : path);
}

// Saves the work that no file holds, under a name that is still free: here, or else among the
// temporary files. Returns that name, or nothing if there is no such work or no room.
std::string rescue(const Campaign& campaign, const char* stem) {
  const std::vector<std::size_t> cases = campaign.unsaved_cases();
  if (cases.empty()) return "";
  std::error_code ignored;
  for (const auto& folder :
       {std::filesystem::path(), std::filesystem::temp_directory_path(ignored)}) {
    std::filesystem::path path = folder / fmt::format("{}.h5", stem);
    for (int number = 2; std::filesystem::exists(path, ignored); ++number)
      path = folder / fmt::format("{}-{}.h5", stem, number);
    try {
      campaign.save(cases, ResultWriter(path, false));
      return path;
    } catch (const std::runtime_error& error) {
      std::cerr << fmt::format("note: {}\n", error.what());
    }
  }
  return "";
}

bool has_ended(const Json& found) {
  return found["status"] == "finished" || found["status"] == "astray";
}

std::vector<std::size_t> withheld_among(const Json& cases) {
  std::vector<std::size_t> indices;
  for (std::size_t index = 0; index < cases.size(); ++index) {
    if (withholds_a_mean(cases[index])) indices.push_back(index);
  }
  return indices;
}

// Runs the cases, and then saves and prints what they have done, however they ended.
int carry_through(const Arguments& arguments, Campaign& campaign, const ResultWriter* writer,
                  const std::string& output) {
  const auto print = [&](const Json& cases) {
    print_summaries(arguments, campaign.specs(), cases, campaign.timings());
  };
  bool finished = false;
  try {
    finished = campaign.run(writer, !output.empty());
  } catch (const std::exception&) {
    if (!campaign.has_unsaved_results()) throw;
    if (const std::string file = rescue(campaign, "stopped"); !file.empty())
      std::cerr << fmt::format("note: the unsaved work is now in {}.\n", path_word(file));
    print(campaign.summaries());
    throw;
  }
  const Json cases = cluster::is_root() ? campaign.summaries() : Json::array();
  const std::vector<std::size_t> withheld = withheld_among(cases);
  const bool was_stopped = !finished && !std::ranges::all_of(cases, has_ended);
  const bool is_done = cluster::maximum(finished && withheld.empty() ? 0 : 1) == 0;
  // Before anything is printed, since the terminal may be gone.
  const std::string file = is_done || campaign.has_file()
                               ? output
                               : rescue(campaign, was_stopped ? "stopped" : "astray");
  const bool is_saved = cluster::maximum(cluster::is_root() && !file.empty() ? 1 : 0) > 0;
  if (cluster::is_root()) {
    print(cases);
    const std::string spared =
        output.empty() || campaign.has_file()
            ? ""
            : fmt::format(" {} is as it was, since there was no sample to replace it.",
                          path_word(output));
    if (was_stopped && !is_saved) {
      std::cerr << fmt::format("Stopped early, and nothing was saved.{}\n", spared);
    } else if (was_stopped) {
      std::cerr << fmt::format("Stopped early.{} Carry on with: chainswarm resume {}\n", spared,
                               path_word(file));
    } else if (!withheld.empty() && is_saved) {
      std::cerr << fmt::format(
          "Case {} has means that are withheld. Its samples are saved in {}, and `analyze "
          "--withheld` shows them.\n",
          ranges_text(withheld), path_word(file));
    }
  }
  return is_done ? kDone : (is_saved ? kStoppedEarly : kFailed);
}

// A run reads its start and its tables again if it is repeated, so its result must not replace one.
void refuse_to_replace_an_input(const Settings& settings, const std::string& output) {
  std::vector<Table> tables = settings.cases;
  tables.insert(tables.end(), {settings.top, settings.flags});
  for (const Table& table : tables) {
    for (const Setting& setting : table) {
      if (!find_key(setting.key, setting.where).is(KeyInfo::kPath)) continue;
      for (const std::string path : setting.values) {
        std::error_code ignored;
        // A result as a start may be followed by its case, as in a.h5:2.
        if (std::filesystem::equivalent(path, output, ignored) ||
            std::filesystem::equivalent(path.substr(0, path.rfind(':')), output, ignored))
          throw InputError("{} is both the {} and the output. Choose another name for -o.", output,
                           setting.key);
      }
    }
  }
}

// In a sweep, --discard without --case spares the cases whose burn-in is not in doubt.
bool is_to_discard(const CaseState& header, std::size_t index, const ResultReader& reader,
                   bool is_named) {
  if (is_named || reader.header().cases == 1) return true;
  CaseState state = header;
  if (cluster::is_root()) state.swarm = reader.swarm(index, state);
  return cluster::maximum(state.swarm && doubts_burn_in(state, summarise(state)) ? 1 : 0) > 0;
}

// Applies resume's flags to a stored case. Returns false if it is already longer than they ask.
bool amend(CaseState& state, const Table& flags, const ResultReader& reader, std::size_t index) {
  Spec& spec = state.spec;
  bool fits = true;
  bool aims_anew = false;
  state.keeps_samples = state.keeps_samples || state.finished || state.stopped_astray();
  // A finished case no longer has it in its configuration.
  if (spec.sweeps) spec.target_error = spec.given.value("target_error", spec.target_error);
  for (const Setting& flag : flags) {
    if (flag.values.size() > 1)
      throw InputError("{}: resume takes one value, not a sweep.", flag.where);
    const Json& value = flag.values.front();
    if (flag.key == "engine") spec.engine = named<EngineId>(value);
    if (flag.key == "team") spec.team = team_of(value);
    if (flag.key == "self_check") spec.self_check = value.get<bool>();
    if (flag.key == "threads" && value.is_number()) spec.threads = value.get<std::uint32_t>();
    if (flag.key == "target_error") spec.target_error = value.get<double>();
    if (flag.key == "target") {
      const auto* const before = std::exchange(spec.target, named<const ObservableRow*>(value));
      if (state.plan && before != spec.target) state.plan->pilot_cost = 0;
    }
    aims_anew = aims_anew || flag.key.starts_with("target");
    if (flag.key != "sweeps") continue;
    const std::optional<double> before = std::exchange(spec.sweeps, value.get<double>());
    if (const auto wanted = state.samples_wanted(); wanted) {
      const std::uint64_t legs = *wanted * state.plan->legs_per_sample;
      fits = legs >= state.legs;
      if (fits) state.finished = legs == state.legs;
      if (!fits) spec.sweeps = before;
    }
  }
  if (aims_anew) {
    spec.sweeps.reset();
    check_target(spec);
    state.finished = state.finished && samples_needed(state, *reader.swarm(index, state)) <=
                                           static_cast<double>(state.samples());
  }
  return fits;
}

}  // namespace

void print_result(const Arguments& arguments, const Json& document, const std::string& text) {
  if (!cluster::is_root()) return;
  if (!(std::cout << (arguments.has("json") ? to_text(document, 2) + "\n" : text)).flush()) {
    throw Failure("cannot write to standard output. Check the disk or the pipe that it goes to.");
  }
}

int run_command(const Arguments& arguments) {
  const Settings settings = arguments.settings();
  RunOptions options = run_options(settings);
  cluster::start(options.shard.count > 1);
  const std::string output = arguments.has("output") ? output_of(arguments, "") : "";
  options.destination = arguments.has("dry-run") ? "--dry-run" : output;
  if (!arguments.has("output") && !arguments.has("dry-run") &&
      (options.walltime || options.checkpoint || options.shard.count > 1)) {
    throw InputError(
        "walltime, checkpoint and shard apply only to a run that is saved. Add -o OUT.h5.");
  }
  refuse_to_replace_an_input(settings, output);
  std::vector<CaseState> cases;
  for (const Spec& spec : expand_cases(settings)) cases.emplace_back(spec);
  const FileHeader header{settings.text, decode_text(arguments.command_line, "the command"),
                          options.shard, cases.size()};
  Campaign campaign(std::move(cases), header, options, std::nullopt, arguments.has("quiet"));
  if (arguments.has("dry-run")) {
    if (cluster::is_root()) print_forecast(arguments, campaign.dry_run());
    return kDone;
  }

  std::optional<ResultWriter> writer;
  if (arguments.has("output") && cluster::is_root()) writer.emplace(output, arguments.has("force"));
  check_result_name(output);
  listen_for_stop(options.walltime);
  return carry_through(arguments, campaign, writer ? &*writer : nullptr, output);
}

int resume_command(const Arguments& arguments) {
  const std::string& path = arguments.files.front();
  // The reader's complaints are clearer than the lock's.
  cluster::start(ResultReader(path).header().shard.count > 1);
  for (const char* rival : {"target-error", "target"}) {
    if (arguments.has("sweeps") && arguments.has(rival))
      throw InputError("--sweeps and --{} exclude each other. Give one.", rival);
  }
  std::optional<ResultWriter> writer;
  if (cluster::is_root()) writer.emplace(path, true);
  ResultReader reader(path);
  const FileHeader header = reader.header();
  Settings settings;
  settings.flags = arguments.flags;
  RunOptions options = run_options(settings);
  if (arguments.has("case")) options.only_case = case_of(arguments, header.cases);
  std::vector<CaseState> cases;
  std::vector<std::size_t> longer;
  std::vector<std::size_t> discarded;
  for (std::size_t index = 0; index < header.cases; ++index) {
    CaseState& state = cases.emplace_back(reader.case_header(index));
    if (options.only_case.value_or(index) != index) continue;
    if (arguments.has("discard") && is_to_discard(state, index, reader, arguments.has("case"))) {
      discard_samples(state, cluster::is_root() ? reader.swarm(index, state).get() : nullptr);
      discarded.push_back(index);
    }
    if (!amend(state, arguments.flags, reader, index)) longer.push_back(index);
  }
  if (arguments.has("discard") && discarded.empty())
    throw InputError(
        "--discard: no case of {} has a warning that advises it. Name one, with --case.", path);
  if (!discarded.empty() && cases.size() > 1 && cluster::is_root())
    std::cerr << fmt::format("note: sampling afresh: case {}\n", fmt::join(discarded, ", "));
  if (longer.size() == (options.only_case ? 1 : cases.size())) {
    throw InputError(
        "--sweeps: case {} has already run {:g} sweeps, and cannot be shortened. Give the new "
        "total.",
        longer[0], cases[longer[0]].sweeps_done());
  }
  if (!longer.empty() && cluster::is_root())
    std::cerr << fmt::format("note: already longer than --sweeps: case {}\n",
                             fmt::join(longer, ", "));
  Campaign campaign(std::move(cases), header, options, std::move(reader), arguments.has("quiet"));
  listen_for_stop(options.walltime);
  return carry_through(arguments, campaign, writer ? &*writer : nullptr, path);
}

int analyze_command(const Arguments& arguments) {
  if (arguments.has("csv") && arguments.has("json"))
    throw InputError("--csv and --json exclude each other. Give one.");
  print_file(arguments, arguments.files.front());
  return kDone;
}

int merge_command(const Arguments& arguments) {
  const ResultWriter writer(output_of(arguments, "all.h5"), arguments.has("force"));
  check_result_name(writer.path());
  merge_shards(arguments.files, writer, write_views);
  return withheld_among(print_file(arguments, writer.path())).empty() ? kDone : kStoppedEarly;
}

int devices_command(const Arguments& arguments) {
  const GpuSurvey survey = survey_gpus();
  Json gpus = Json::array();
  std::string text;
  for (const Gpu& gpu : survey.gpus) {
    gpus.push_back({{"index", gpu.index},
                    {"name", gpu.name},
                    {"compute_capability", gpu.compute_capability},
                    {"multiprocessors", gpu.multiprocessors},
                    {"memory_bytes", gpu.memory_bytes},
                    {"resident_replicas", gpu.resident_replicas}});
    text +=
        fmt::format("GPU {}: {}, sm_{}, {} multiprocessors, {}; runs {} small replicas at once\n",
                    gpu.index, gpu.name, gpu.compute_capability, gpu.multiprocessors,
                    bytes_text(static_cast<double>(gpu.memory_bytes)), gpu.resident_replicas);
  }
  for (const Gpu& gpu : survey.gpus) {
    const std::string problem = open_gpu(gpu);
    gpus[gpu.index]["problem"] = problem.empty() ? Json() : Json(problem);
    if (!problem.empty()) text += problem + ".\n";
  }
  if (!survey.why_none.empty()) text += fmt::format("No GPU: {}\n", survey.why_none);
  const CpuPath cpu = cpu_paths().front();
  text += fmt::format("CPU: {} path, {} threads of {} replicas each\n", cpu.name,
                      available_threads(), cpu.lanes);
  print_result(
      arguments,
      {{"gpus", gpus},
       {"why_no_gpu", gpus.empty() ? Json(survey.why_none) : Json()},
       {"cpu", {{"path", cpu.name}, {"lanes", cpu.lanes}, {"threads", available_threads()}}}},
      text);
  return kDone;
}

}  // namespace chainswarm
