#include <csignal>
#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/gpu_check/steps.hpp"
#include "host/run/cluster.hpp"
#include "host/store/result_file.hpp"
#include "host/validate/guest_checks.hpp"
#include "kernels/engine.hpp"

namespace chainswarm {
namespace {

std::vector<Command> commands() {
  std::vector<std::string> every_key;
  std::vector<std::string> case_keys{"gpus"};
  std::vector<std::string> stream_keys{"gpus"};
  for (const KeyInfo& key : all_keys()) {
    if (!key.is_for_whole_run()) stream_keys.push_back(key.name);
    every_key.push_back(key.name);
    if (!key.is_for_whole_run() && key.name != "self_check") case_keys.push_back(key.name);
  }
  const Option force{"force", "", "overwrite the output"};
  const Option in_full{"long", "", "show each case of a sweep in full, not as a row of one table"};
  const Option quiet{"quiet", "", "show no progress"};
  // clang-format off
  return {
    {"run", "[CONFIG.toml] [--KEY VALUE...] [-o OUT.h5]",
     "Sample, and print the means and tau_int.\n"
     "Each option from System on is also a TOML key (--burn-in is burn_in), and the flag wins.\n"
     "A list such as --density 0.5,0.7 sweeps the key. Lengths are in radii; defaults in brackets.", 0, 1,
     {{"output", "FILE", "HDF5 file for the results and checkpoints"}, force,
      {"update", "", "make the output, or else do only what it lacks"},
      {"dry-run", "", "list the cases with their estimated time, memory and disk"},
      {"inherit", "", "take the scheme and the sampling too from the result that --start names"},
      {"start-name", "TEXT", "for programs: what to call a start that is a temporary file"},
      {"table-name", "TEXT", "the same for table"}, {"field-table-name", "TEXT", "the same for field_table"}, in_full, quiet},
     every_key, run_command,
     {"--shape dimers --particles 32 --density 0.5 -o dimers.h5",
      "--shape disks --particles 72 --density 0.5,0.6 --target pressure --target-error 1e-3",
      "sweep.toml --dry-run",
      "sweep.toml -o sweep.h5 --update"}},
    {"anneal", "[CONFIG.toml] [--KEY VALUE...] [-o OUT.h5]",
     "Anneal populations from a thin gas, for the free energy and the means at each stage.\n"
     "Hard particles are compressed to density, and soft ones cooled to temperature. The keys are run's.", 0, 1,
     {{"output", "FILE", "HDF5 file for the results and checkpoints"}, force,
      {"update", "", "make the output, or else do only what it lacks"},
      {"table-name", "TEXT", "as for run"}, in_full, quiet},
     every_key, anneal_command,
     {"--shape disks --particles 16 --density 0.6 --replicas 1024 -o annealed.h5"}},
    {"resume", "OUT.h5 [--sweeps S | --target NAME --target-error X] [--discard] [--case LIST]", "Finish an interrupted run, or extend it to a length or a precision.", 1, 1,
     {{"case", "LIST", "only these cases, from 0, such as 3,7-9; even if they were dropped"},
      {"discard", "", "count the samples as burn-in, and sample afresh: in the cases that are named, or those whose warnings advise it"}, in_full, quiet}, {"sweeps", "target", "target_error", "engine", "team", "threads", "self_check", "gpus", "checkpoint", "walltime"}, resume_command,
     {"dimers.h5",
      "dimers.h5 --target-error 0.01"}},
    {"status", "OUT.h5", "Show how far a sweep is, and its time left, also while it runs.", 1, 1, {}, {}, status_command,
     {"dimers.h5"}},
    {"drop", "OUT.h5 --case LIST", "Leave cases out of a sweep, also while it runs. Their samples stay.", 1, 1,
     {{"case", "LIST", "from 0, such as 3,7-9"}}, {}, drop_command,
     {"dimers.h5 --case 0"}},
    {"analyze", "OUT.h5... [--csv]", "Print the summary of results, even while they are being written.", 1, ~std::size_t{0},
     {{"csv", "", "print a table with one row for each case and observable"},
      {"withheld", "", "also show the numbers that were withheld"}, in_full}, {}, analyze_command,
     {"dimers.h5",
      "dimers.h5 --csv"}},
    {"merge", "A.h5 B.h5... -o OUT.h5", "Join the shards of a run, or the cases of several sweeps.", 1, ~std::size_t{0},
     {{"output", "FILE", "the joined result"}, force, in_full}, {}, merge_command,
     {"part-0.h5 part-1.h5 -o whole.h5"}},
    {"export", "OUT.h5 -o FILE.xyz|FILE.gsd [--case K] [--replica R] [--trajectory]", "Write a replica as extended XYZ or GSD.", 1, 1,
     {{"output", "FILE", "its name gives the format"}, force, {"case", "K", "the case, from 0 (0)"},
      {"replica", "R", "the replica, from 0, or all for a frame each (the first)"},
      {"trajectory", "", "write all the frames that the replica kept"}}, {}, export_command,
     {"dimers.h5 -o dimers.gsd --replica all"}},
    {"tau", "FILE [--column NAME]", "Estimate tau_int of your own series: a table as text, or .npy.\n"
     "Columns with different names are different quantities, and others are chains of one.", 1, 1,
     {{"column", "NAME", "only this one, by name or by number from 1; several, as 2,3, are chains of one quantity"},
      {"axes", "A,B", "chain,draw or draw,chain: what the rows and the columns are"}}, {}, tau_command,
     {"thermo.dat --column energy"}},
    {"validate", "[CONFIG.toml] [--KEY VALUE...]",
     "Check the engines against each other and against known values.\n"
     "With no system given, it checks a built-in set.", 0, 1,
     {{"thorough", "", "run longer, for tighter checks"},
      {"output", "FILE", "keep the JSON of all the checks so far in this file"}, force, quiet}, case_keys, validate_command,
     {"--engine cuda",
      "--shape trimers --particles 8 --density 0.3"}},
    {"check-gpu", "[--budget SECONDS] [--only STEPS] [-o REPORT]",
     "Check the GPUs, and measure their speed.\n"
     "The steps come in order of worth, and each has a process and a time limit of its own.", 0, 0,
     {{"budget", "SECONDS", fmt::format("for all the steps together ({})", kDefaultCardBudget)},
      {"only", "STEPS", fmt::format("some of {}", fmt::join(card_step_names(), ", "))},
      {"output", "REPORT", "keep the report so far in this file"}, force,
      {"work", "NAME", "for check-gpu itself: do one step's work in this process"}}, {"gpus"}, check_gpu_command,
     {"-o report.txt",
      "--only bits,rates --budget 120"}},
    {"bench", "[CONFIG.toml] [--KEY VALUE...] [--seconds S]",
     "Measure events per second on each engine, beside the reference's.\n"
     "With no system given, it takes the paper's, and soft and three-dimensional ones.", 0, 1,
     {{"seconds", "S", "length of each timing (1)"},
      {"samples", "", "also run to target_error, for independent samples per second"},
      {"scaling", "", "also time 1, 4, 16... replicas"},
      {"csv", "", "print a table with every key and figure"},
      {"output", "FILE", "keep the JSON so far in this file, which chainswarm-plot draws"}, force, quiet}, case_keys, bench_command,
     {"--shape disks --particles 64 --density 0.7 --scheme axes,newtonian --samples"}},
    {"stream", "[CONFIG.toml] [--KEY VALUE...]", "Write every sample of one case to a pipe, for Python's `samples`.", 0, 1,
     {{"inherit", "", "as for run"}, {"start-name", "TEXT", "as for run"}, {"table-name", "TEXT", "as for run"}, {"field-table-name", "TEXT", "as for run"}, quiet},
     stream_keys, stream_command,
     {"--shape disks --particles 8 --density 0.3 --sweeps 4 >samples.bin"}},
    {"examples", "[FOLDER]", "Write the manual's configurations into a folder, by default configs.\n"
     "A file that is there already is left as it is.", 0, 1, {}, {}, examples_command,
     {"mine"}},
    {"keys", "", "List the configuration keys; with --json, the shapes and observables too.", 0, 0, {}, {}, keys_command,
     {"--json"}},
    {"devices", "", "List the GPUs and the CPU path.", 0, 0, {}, {}, devices_command,
     {"--json"}},
  };
  // clang-format on
}

std::string overview() {
  std::vector<std::vector<std::string>> rows;
  for (const Command& command : commands()) {
    rows.push_back({"  " + command.name, command.purpose.substr(0, command.purpose.find('\n'))});
  }
  return fmt::format(
      "Chainswarm samples hard and soft particles by Event-Chain Monte Carlo, many systems at "
      "once.\n\n"
      "Usage: chainswarm COMMAND [--help]\n\n{}\n"
      "Example: chainswarm run --shape dimers --particles 32 --density 0.5 -o dimers.h5\n"
      "Exit status: 0 done, 1 failed, 2 bad input, 3 stopped early with a checkpoint.\n",
      aligned(rows, 2));
}

int dispatch(std::vector<std::string> words) {
  check_names_of_guest();
  if (words.empty()) {
    std::cerr << overview();
    return kBadInput;
  }
  if (words[0] == "help" && words.size() > 1) words = {words[1], "--help"};
  if (words[0] == "--help" || words[0] == "-h" || words[0] == "help") {
    std::cout << overview();
    return kDone;
  }
  if (words[0] == "--version") {
    std::cout << fmt::format("chainswarm {} ({})\n", program_version(), program_commit());
    return kDone;
  }
  std::vector<std::string> names;
  for (const Command& command : commands()) {
    names.push_back(command.name);
    if (command.name != lower_case(words[0])) continue;
    const Arguments arguments(command, {words.begin() + 1, words.end()});
    if (arguments.has("help")) {
      std::cout << arguments.help;
      return kDone;
    }
    return command.action(arguments);
  }
  if (words[0] == "plot" || words[0] == "paper") {
    throw InputError("that command comes with the Python package. Run chainswarm-{}.", words[0]);
  }
  throw InputError("there is no command '{}'.{} `chainswarm --help` lists them.", excerpt(words[0]),
                   suggestion(words[0], names, "'", "'"));
}

int complain(const char* message, int status) {
  std::cerr << std::string("error: ") + message + '\n';
  cluster::abandon(status);
  return status;
}

}  // namespace
}  // namespace chainswarm

int main(int argc, char** argv) {
  using namespace chainswarm;
  prepare_cuda();
  // Past a limit on file size, a write should fail and be reported, not kill the program.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
  int status = kFailed;
  try {
    status = dispatch({argv + 1, argv + argc});
  } catch (const InputError& error) {
    status = complain(error.what(), kBadInput);
  } catch (const std::bad_alloc&) {
    status = complain(
        "out of memory. Lower replicas, series or threads, or run in parts with --shard.", kFailed);
  } catch (const std::system_error& error) {
    status = complain(error.code() == std::errc::resource_unavailable_try_again
                          ? "the system refuses another thread. Lower threads, or raise the limits "
                            "on memory and processes that `ulimit -a` shows."
                          : error.what(),
                      kFailed);
  } catch (const std::exception& error) {
    status = complain(error.what(), kFailed);
  }
  cluster::finish();
  return status;
}
