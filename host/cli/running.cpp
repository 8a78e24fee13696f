// The commands that sample: run, anneal and resume.
#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/printing.hpp"
#include "host/results/merge.hpp"
#include "host/results/warnings.hpp"
#include "host/run/amendments.hpp"
#include "host/run/campaign.hpp"
#include "host/run/update.hpp"
#include "host/validate/guest_checks.hpp"

namespace chainswarm {
namespace {

void note_cases(const char* what, const CaseList& indices) {
  if (!indices.empty() && cluster::is_root())
    std::cerr << fmt::format("note: {}: case {}\n", what, case_list_text(indices));
}

// Saves the work that no file holds, under a name that is still free: here, or else among the
// temporary files. Returns that name, or nothing if there is no such work or no room.
std::string rescue(const Ledger& ledger, const char* stem) {
  const std::vector<std::size_t> cases = ledger.unsaved_cases();
  if (cases.empty()) return "";
  std::error_code ignored;
  for (const auto& folder :
       {std::filesystem::path(), std::filesystem::temp_directory_path(ignored)}) {
    std::filesystem::path path = folder / fmt::format("{}.h5", stem);
    for (int number = 2; std::filesystem::exists(path, ignored); ++number)
      path = folder / fmt::format("{}-{}.h5", stem, number);
    try {
      ledger.save_elsewhere(cases, OutputFile(path, false));
      return path;
    } catch (const std::runtime_error& error) {
      std::cerr << fmt::format("note: {}\n", error.what());
    }
  }
  return "";
}

void note_withheld(const CaseList& withheld, const std::string& file) {
  if (withheld.empty()) return;
  std::cerr << fmt::format(
      "Case {} has means that are withheld. Its samples are saved in {}, and `analyze "
      "--withheld` shows them.\n",
      case_list_text(withheld), path_word(file));
}

// Runs the cases, and then saves and prints what they have done, however they ended. `output` is
// null on all ranks but the root.
int carry_through(const Arguments& arguments, Campaign& campaign, const OutputFile* output,
                  const std::string& name) {
  bool was_stopped = false;
  try {
    was_stopped = !campaign.run(output, !name.empty());
  } catch (const std::exception&) {
    if (!campaign.has_unsaved_results()) throw;
    if (const std::string file = rescue(campaign.ledger(), "stopped"); !file.empty())
      std::cerr << fmt::format("note: the unsaved work is now in {}.\n", path_word(file));
    print_reports(arguments, campaign.reports(), campaign.timings());
    throw;
  }
  const Ledger& ledger = campaign.ledger();
  std::vector<Report> reports = cluster::is_root() ? campaign.reports() : std::vector<Report>{};
  const CaseList withheld = withheld_among(reports);
  const bool is_done = cluster::maximum(!was_stopped && withheld.empty() ? 0 : 1) == 0;
  // Before anything is printed, since the terminal may be gone.
  const std::string file =
      is_done || ledger.has_file() ? name : rescue(ledger, was_stopped ? "stopped" : "astray");
  const bool is_saved = cluster::maximum(cluster::is_root() && !file.empty() ? 1 : 0) > 0;
  if (cluster::is_root()) {
    print_reports(arguments, std::move(reports), campaign.timings());
    const std::string spared =
        name.empty() || ledger.has_file()
            ? ""
            : fmt::format(" {} is as it was, since there was no sample to replace it.",
                          path_word(name));
    if (was_stopped && !is_saved) {
      std::cerr << fmt::format("Stopped early, and nothing was saved.{}\n", spared);
    } else if (was_stopped) {
      std::cerr << fmt::format("Stopped early.{} Carry on with: {}\n", spared,
                               arguments.has("update") ? arguments.command_line
                                                       : "chainswarm resume " + path_word(file));
    } else if (is_saved) {
      note_withheld(withheld, file);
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
bool amend(CaseState& state, const Table& flags, std::size_t index, Earlier& earlier) {
  std::map<std::string, Json> values;
  for (const Setting& flag : flags) values[flag.key] = flag.values.front();
  state.keeps_samples = state.keeps_samples || state.has_ended();
  take_machine_keys(state.spec, flags);
  if (values.contains("sweeps")) return ask_for_sweeps(state, values["sweeps"], index, earlier);
  if (!values.contains("target") && !values.contains("target_error")) return true;
  ask_for_precision(
      state,
      values.contains("target") ? named<const ObservableRow*>(values["target"]) : state.spec.target,
      values.contains("target_error") ? values["target_error"].get<double>()
                                      : target_error_of(state.spec),
      index, earlier);
  return true;
}

void check_flags_of_resume(const Arguments& arguments) {
  for (const char* rival : {"target-error", "target"}) {
    if (arguments.has("sweeps") && arguments.has(rival))
      throw InputError("--sweeps and --{} exclude each other. Give one.", rival);
  }
  for (const Setting& flag : arguments.flags) {
    if (flag.values.size() > 1)
      throw InputError("{}: resume takes one value, not a sweep.", flag.where);
  }
}

// The stored cases, as resume's flags would have them. A dropped one counts only if it is named.
std::vector<CaseState> cases_to_resume(const Arguments& arguments, const RunOptions& options,
                                       Earlier& earlier) {
  const ResultReader& reader = earlier.file;
  std::vector<CaseState> cases;
  std::size_t chosen = 0;
  CaseList longer;
  CaseList discarded;
  for (std::size_t index = 0; index < reader.header().cases; ++index) {
    CaseState& state = cases.emplace_back(reader.case_header(index));
    if (options.chosen ? !options.chosen->contains(index) : state.is_dropped) continue;
    ++chosen;
    if (std::exchange(state.is_dropped, false)) earlier.amended.insert(index);
    if (arguments.has("discard") && is_to_discard(state, index, reader, arguments.has("case"))) {
      refuse_if_annealed(state, index);
      discard_samples(state, cluster::is_root() ? reader.swarm(index, state).get() : nullptr);
      discarded.insert(index);
      earlier.amended.insert(index);
    }
    if (!amend(state, arguments.flags, index, earlier)) longer.insert(index);
  }
  if (arguments.has("discard") && discarded.empty())
    throw InputError(
        "--discard: no case of {} has a warning that advises it. Name one, with --case.",
        reader.path().string());
  if (cases.size() > 1) note_cases("sampling afresh", discarded);
  if (!longer.empty() && longer.size() == chosen) {
    throw InputError(
        "--sweeps: case {} has already run {:g} sweeps, and cannot be shortened. Give the new "
        "total.",
        *longer.begin(), cases[*longer.begin()].sweeps_done());
  }
  note_cases("already longer than --sweeps", longer);
  return cases;
}

// A script may ask again and again, so that is found out without reading any case.
bool has_nothing_to_resume(const Arguments& arguments, const ResultReader& reader) {
  const std::optional<Overview>& overview = reader.header().overview;
  std::error_code ignored;
  return overview && cluster::place().size == 1 &&
         !std::filesystem::exists(beside(reader.path(), ".parts"), ignored) &&
         std::ranges::none_of(std::array{"sweeps", "target", "target-error", "discard", "case"},
                              [&](const char* option) { return arguments.has(option); }) &&
         std::ranges::all_of(overview->statuses,
                             [](const std::string& status) {
                               return status == "finished" || status == "dropped";
                             }) &&
         reader.files().size() == 1;
}

int print_finished(const Arguments& arguments, const ResultReader& reader) {
  std::vector<Report> reports = reports_in({reader.path()});
  const CaseList withheld = withheld_among(reports);
  print_reports(arguments, std::move(reports));
  note_withheld(withheld, reader.path());
  return withheld.empty() ? kDone : kStoppedEarly;
}

// The file's cases and the new ones. `options` learns which of them are to run.
std::vector<CaseState> cases_to_update(const std::vector<Spec>& asked, RunOptions& options,
                                       Earlier& earlier) {
  const Shard shard = earlier.file.header().shard;
  if (shard.index != options.shard.index || shard.count != options.shard.count) {
    throw InputError(
        "{} is shard {}/{}, and this run is {}/{}. Give the same shard, or another -o.",
        earlier.file.path().string(), shard.index, shard.count, options.shard.index,
        options.shard.count);
  }
  Update update = plan_update(asked, earlier);
  note_cases("new", update.added);
  note_cases("left out, since it was dropped", update.dropped);
  note_cases("kept as it is, since the configuration no longer has it", update.not_asked);
  options.chosen = update.chosen;
  options.wants_no_others = true;
  return std::move(update.cases);
}

void check_flags_of_run(const Arguments& arguments, const RunOptions& options) {
  if (!arguments.has("output") && !arguments.has("dry-run") &&
      (options.walltime || options.checkpoint || options.shard.count > 1)) {
    throw InputError(
        "walltime, checkpoint and shard apply only to a run that is saved. Add -o OUT.h5.");
  }
  if (arguments.has("update") && !arguments.has("output"))
    throw InputError("--update needs the file to bring up to date. Add -o OUT.h5.");
  if (arguments.has("update") && arguments.has("force"))
    throw InputError("--update keeps what the file has, and --force replaces it. Give one.");
}

int run_cases(const Arguments& arguments, const Settings& settings) {
  RunOptions options = run_options(settings);
  cluster::start(options.shard.count > 1);
  const std::string name = arguments.has("output") ? output_of(arguments, "") : "";
  options.destination = arguments.has("dry-run") ? "--dry-run" : name;
  check_flags_of_run(arguments, options);
  refuse_to_replace_an_input(settings, name);
  const std::vector<Spec> asked = expand_cases(settings);

  std::optional<OutputFile> output;
  if (arguments.has("output") && !arguments.has("dry-run") && cluster::is_root())
    output.emplace(name, arguments.has("force") || arguments.has("update"));
  check_result_name(name);
  std::optional<Earlier> earlier;
  if (arguments.has("update") && std::filesystem::exists(name)) earlier.emplace(ResultReader(name));
  std::vector<CaseState> cases = earlier ? cases_to_update(asked, options, *earlier)
                                         : std::vector<CaseState>(asked.begin(), asked.end());
  Campaign campaign(
      std::move(cases),
      {settings.text, decode_text(arguments.command_line, "the command"), options.shard}, options,
      std::move(earlier), arguments.has("quiet"));
  if (arguments.has("dry-run")) {
    if (cluster::is_root()) print_forecast(arguments, campaign.dry_run());
    return kDone;
  }
  check_balance_of_guest(asked, arguments.has("quiet"));
  listen_for_stop(options.walltime);
  return carry_through(arguments, campaign, output ? &*output : nullptr, name);
}

}  // namespace

int run_command(const Arguments& arguments) { return run_cases(arguments, arguments.settings()); }

int anneal_command(const Arguments& arguments) {
  Settings settings = arguments.settings();
  if (std::ranges::count(settings.top, "populations", &Setting::key) == 0)
    settings.top.push_back({"populations", {kUsualPopulations}, "anneal"});
  return run_cases(arguments, settings);
}

int resume_command(const Arguments& arguments) {
  const std::string& path = arguments.files.front();
  // The reader's complaints are clearer than the lock's.
  cluster::start(ResultReader(path).header().shard.count > 1);
  check_flags_of_resume(arguments);
  std::optional<OutputFile> output;
  if (cluster::is_root()) output.emplace(path, true);
  Earlier earlier{ResultReader(path)};
  Settings settings;
  settings.flags = arguments.flags;
  RunOptions options = run_options(settings);
  if (has_nothing_to_resume(arguments, earlier.file))
    return print_finished(arguments, earlier.file);
  const FileHeader header = earlier.file.header();
  if (arguments.has("case"))
    options.chosen = parse_case_list(arguments.text("case"), header.cases, "--case");
  std::vector<CaseState> cases = cases_to_resume(arguments, options, earlier);
  Campaign campaign(std::move(cases), header, options, std::move(earlier), arguments.has("quiet"));
  listen_for_stop(options.walltime);
  return carry_through(arguments, campaign, output ? &*output : nullptr, path);
}

}  // namespace chainswarm
