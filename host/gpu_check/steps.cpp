#include "host/gpu_check/steps.hpp"

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/base/text.hpp"
#include "host/gpu_check/process.hpp"
#include "host/gpu_check/work.hpp"
#include "host/run/stop.hpp"

namespace chainswarm {
namespace {

using Texts = std::vector<std::string>;

// What a step's work runs under.
struct Wrapper {
  std::string tool;  // with its options; may be empty
  Texts variables{};
  Texts excuses{};  // phrases by which it says that it does not work on this machine
  Texts alarms{};   // phrases by which it reports a fault, even if it is killed before its end
  bool prints_results = false;
};

struct Step {
  std::string name;
  std::string about;
  double seconds;  // that it gets, or more if the budget has some to spare
  Texts works;     // each in a process of its own
  Wrapper wrapper{};
  double patience = 0;  // a check that takes longer hangs; 0 where a sound one can be slow
};

Wrapper sanitizer(const std::string& options) {
  return {"compute-sanitizer --error-exitcode 1 --print-limit 10 --tool " + options,
          {},
          {"Device not supported", "Failed to initialize", "Unable to find injection library",
           "terminated before first instrumented API call"},
          {"=========     at ", "Race reported"}};
}

std::vector<Step> all_steps(const Texts& profiled) {
  // Launches only begin to be alike after the first few. The clocks and caches are left as in a
  // run.
  const Wrapper profiler{
      "ncu --clock-control none --cache-control none --kernel-name regex:advance_kernel "
      "--launch-skip 2 --launch-count 1 --section LaunchStats --section Occupancy --section "
      "WarpStateStats --metrics smsp__inst_executed.sum",
      {},
      {"==ERROR==", "No kernels were profiled"},
      {},
      true};
  const Wrapper driver{
      "", {"CUDA_FORCE_PTX_JIT=1", "CUDA_CACHE_DISABLE=1"}, {"unsupported toolchain"}};
  // clang-format off
  return {
    {"first",     "the machine, and a first run",                     20, {"first"}, {}, 30},
    {"bits",      "every kernel against the cores, under three teams", 70, {"bits"}, {}, 30},
    {"rates",     "the manual's systems on a full card",              100, {"rates"}},
    {"job",       "whole runs",                                       90, {"job"}},
    {"validate",  "means and times against the truth",                70, {"validate"}},
    {"memcheck",  "accesses out of bounds, or out of order",          40, {"bits"}, sanitizer("memcheck --track-stream-ordered-races all")},
    {"initcheck", "reads of memory that was never written",           20, {"bits"}, sanitizer("initcheck")},
    {"synccheck", "barriers that not all threads reach",              20, {"bits"}, sanitizer("synccheck")},
    {"racecheck", "races in shared memory",                           40, {"small-bits"}, sanitizer("racecheck")},
    {"profile",   "one launch of each of the manual's systems",       50, profiled, profiler},
    {"jit",       "the kernels as the driver compiles them",          70, {"small-bits"}, driver},
  };
  // clang-format on
}

// For the files that steps write.
class ScratchFolder {
 public:
  ScratchFolder() : path_(std::filesystem::temp_directory_path() / "chainswarm-XXXXXX") {
    if (mkdtemp(path_.data()) == nullptr)
      throw InputError("cannot make {}. Set TMPDIR to a folder that you may write in.", path_);
  }
  ScratchFolder(const ScratchFolder&) = delete;
  ScratchFolder& operator=(const ScratchFolder&) = delete;
  ~ScratchFolder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  [[nodiscard]] const std::string& path() const { return path_; }

 private:
  std::string path_;
};

// One process of a step.
class WorkInProgress {
 public:
  WorkInProgress(const CardCheck& check, const Step& step, double deadline)
      : check_(check), step_(step), deadline_(deadline) {}

  // Returns whether the step's next work is worth trying.
  bool run(Texts words, const std::string& work) {
    // The work stops by itself somewhat sooner, so that a tool can sum up.
    const double seconds = deadline_ - calendar_seconds();
    words.insert(words.end(),
                 {check_.program, "check-gpu", "--work", work, "--budget",
                  fmt::format("{:.3f}", std::max({1e-3, 0.8 * seconds, seconds - 5}))});
    words.insert(words.end(), check_.flags.begin(), check_.flags.end());
    const ScratchFolder folder;
    const Process process{words, step_.wrapper.variables, folder.path(),
                          [&](const std::string& line, bool) { hear(line); },
                          [&] {
                            return calendar_seconds() > deadline_ || hangs() || stop_requested() ||
                                   is_excused();
                          }};
    conclude(process.run());
    return !is_excused() && calendar_seconds() < deadline_ && !stop_requested();
  }

 private:
  static bool has_any(const std::string& line, const Texts& phrases) {
    return std::ranges::any_of(
        phrases, [&](const std::string& phrase) { return line.find(phrase) != std::string::npos; });
  }

  [[nodiscard]] bool is_excused() const { return !excuse_.empty(); }
  [[nodiscard]] bool hangs() const {
    return step_.patience > 0 && !current_.empty() &&
           calendar_seconds() - current_began_ > step_.patience;
  }

  void hear(const std::string& line) {
    constexpr std::size_t kMostBytes = 16384;
    if (is_excused()) return;
    if (has_any(line, step_.wrapper.excuses)) return void(excuse_ = line);
    const std::optional<Finding> finding = Finding::in(line);
    if (!finding) {
      is_alarmed_ = is_alarmed_ || has_any(line, step_.wrapper.alarms);
      if (output_.size() < kMostBytes) output_ += '\n' + line;
      return;
    }
    if (finding->kind != Finding::kNote)
      current_ = finding->kind == Finding::kBegun ? finding->name : "";
    if (finding->kind == Finding::kBegun) return void(current_began_ = calendar_seconds());
    check_.tell(*finding);
  }

  void conclude(const Process::Ending& ending) const {
    const std::string name = current_.empty() ? "the process" : current_;
    if (is_excused()) {
      check_.tell({Finding::kNotRun, "this step", "it does not work here: " + excuse_});
    } else if (is_alarmed_) {
      check_.tell({Finding::kFail, "the tool", "it reports a fault:" + output_});
    } else if (ending.was_killed && hangs()) {
      check_.tell(
          {Finding::kFail, name, "it hangs: no end after " + duration_text(step_.patience)});
    } else if (ending.was_killed) {
      check_.tell({Finding::kNotRun, current_.empty() ? "the rest" : current_ + ", and the rest",
                   stop_requested() ? "stopped" : "out of time"});
    } else if (ending.status != 0) {
      check_.tell({Finding::kFail, name,
                   fmt::format("it ended with status {}:{}", ending.status, output_)});
    } else if (step_.wrapper.prints_results) {
      check_.tell({Finding::kNote, "the tool", output_});
    }
  }

  const CardCheck& check_;
  const Step& step_;
  double deadline_;
  std::string current_;  // the check that has begun, and not ended
  double current_began_ = 0;
  std::string output_;  // that is no finding
  std::string excuse_;
  bool is_alarmed_ = false;
};

void run_step(const CardCheck& check, const Step& step, double seconds) {
  Texts tool;
  for (const std::string_view word : split_words(step.wrapper.tool)) tool.emplace_back(word);
  if (!tool.empty()) {
    const std::string name = std::exchange(tool.front(), find_tool(tool.front()));
    if (tool.front().empty())
      return check.tell(
          {Finding::kNotRun, "this step", name + " is not on the PATH, or under CUDA_HOME"});
  }
  const double deadline = calendar_seconds() + seconds;
  for (const std::string& work : step.works) {
    if (!WorkInProgress(check, step, deadline).run(tool, work)) return;
  }
}

}  // namespace

std::vector<std::string> card_step_names() {
  Texts names;
  for (const Step& step : all_steps({})) names.push_back(step.name);
  return names;
}

void run_card_steps(const CardCheck& check) {
  std::vector<Step> steps = all_steps(profiled_works());
  std::erase_if(steps, [&](const Step& step) {
    return !check.steps.empty() && std::ranges::count(check.steps, step.name) == 0;
  });
  double wanted = 0;  // by the steps that are left
  for (const Step& step : steps) wanted += step.seconds;
  const double deadline = calendar_seconds() + check.budget_seconds;
  for (const Step& step : steps) {
    check.begin(step.name, step.about);
    // A short budget goes to the first steps. What a step leaves over is shared by the later ones.
    const double left = deadline - calendar_seconds();
    if (left <= 0 || stop_requested()) {
      check.tell({Finding::kNotRun, "this step", stop_requested() ? "stopped" : "out of time"});
    } else {
      run_step(check, step, std::min(left, step.seconds * std::max(1.0, left / wanted)));
    }
    wanted -= step.seconds;
  }
}

}  // namespace chainswarm
