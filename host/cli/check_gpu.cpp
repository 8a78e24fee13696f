// The check-gpu command, and its report.
#include <fmt/chrono.h>

#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/gpu_check/process.hpp"
#include "host/gpu_check/steps.hpp"
#include "host/gpu_check/work.hpp"
#include "host/run/machine.hpp"
#include "host/store/output_file.hpp"

namespace chainswarm {
namespace {

// It is printed as it grows. Its file is replaced whole, and always ends in a verdict.
class CardReport {
 public:
  explicit CardReport(const Arguments& arguments) : arguments_(arguments) {
    if (arguments.has("output")) file_.emplace(arguments.text("output"), arguments.has("force"));
    say(fmt::format("chainswarm {} ({}), check-gpu, {:%F %T} UTC\n", program_version(),
                    program_commit(), fmt::gmtime(std::time(nullptr))));
  }

  void begin(const std::string& step, const std::string& about) {
    say(close_step() + fmt::format("\n{}: {}\n", step, about));
    step_ = {step, calendar_seconds()};
  }

  void add(const Finding& finding) {
    findings_.push_back({{"step", step_.name},
                         {"check", finding.name},
                         {"status", lower_case(finding.word())},
                         {"detail", finding.detail}});
    if (finding.has_passed()) {
      ++passed_;
      ++step_.passed;
    }
    if (finding.kind == Finding::kFail) ++failed_;
    if (finding.kind == Finding::kNotRun && std::ranges::count(unfinished_, step_.name) == 0)
      unfinished_.push_back(step_.name);
    if (finding.kind != Finding::kPass) {
      say(fmt::format("  {:7}  {}: {}\n", finding.word(), finding.name, finding.detail));
    } else if (calendar_seconds() > saved_at_ + 1) {
      save(false);
    }
  }

  // Returns whether the cards passed.
  bool conclude() {
    say(close_step());
    const bool is_finished = !stop_requested();
    save(is_finished);
    print_result(arguments_,
                 {{"passed", is_finished && has_passed()},
                  {"unfinished_steps", unfinished_},
                  {"checks", findings_},
                  {"provenance", provenance_with(survey_gpus().gpus)}},
                 verdict(is_finished));
    return is_finished && has_passed();
  }

 private:
  struct Step {
    std::string name;
    double began = 0;
    int passed = 0;
  };

  [[nodiscard]] bool has_passed() const { return failed_ == 0 && passed_ > 0; }

  std::string close_step() {
    const Step step = std::exchange(step_, {});
    if (step.passed == 0) return "";
    return fmt::format("  {} passed, in {}\n", step.passed,
                       duration_text(calendar_seconds() - step.began));
  }

  [[nodiscard]] std::string verdict(bool is_finished) const {
    std::string text = fmt::format("\n{} passed, {} failed.", passed_, failed_);
    if (!unfinished_.empty())
      text += fmt::format(" Not run, or not to their end: {}.", fmt::join(unfinished_, ", "));
    if (failed_ > 0)
      return text +
             "\nVERDICT: FAILED. Use --engine cpu, and attach this report to a bug report.\n";
    if (!is_finished) return text + "\nVERDICT: none, since the check did not come to its end.\n";
    return text + (has_passed() ? "\nVERDICT: passed all that ran.\n"
                                : "\nVERDICT: none, since nothing could be checked.\n");
  }

  void say(const std::string& text) {
    text_ += text;
    (arguments_.has("json") ? std::cerr : std::cout) << text << std::flush;
    save(false);
  }

  void save(bool is_finished) {
    if (file_) file_->write_text(text_ + verdict(is_finished));
    saved_at_ = calendar_seconds();
  }

  const Arguments& arguments_;
  std::optional<OutputFile> file_;
  std::string text_;
  Json findings_ = Json::array();
  Step step_;
  int passed_ = 0;
  int failed_ = 0;
  std::vector<std::string> unfinished_;  // steps
  double saved_at_ = 0;
};

std::vector<std::string> chosen_steps(const Arguments& arguments) {
  std::vector<std::string> steps;
  const std::vector<std::string> names = card_step_names();
  if (!arguments.has("only")) return steps;
  const std::string list = lower_case(arguments.text("only"));
  for (const std::string_view word : split(list, ',')) {
    if (std::ranges::count(names, steps.emplace_back(trimmed(word))) > 0) continue;
    throw InputError("--only: there is no step '{}'.{} The steps are {}.", excerpt(word),
                     suggestion(word, names), fmt::join(names, ", "));
  }
  return steps;
}

}  // namespace

int check_gpu_command(const Arguments& arguments) {
  const double budget = arguments.seconds("budget", kDefaultCardBudget, 1e6);
  const std::vector<int> gpus = run_options(arguments.settings()).gpus;
  if (arguments.has("work")) {
    do_card_work(arguments.text("work"), {gpus, budget, [](const Finding& finding) {
                                            std::cout << finding.line() + '\n' << std::flush;
                                          }});
    return kDone;
  }

  CardCheck check{own_program(), {}, chosen_steps(arguments), budget, {}, {}};
  if (arguments.has("gpus")) check.flags = {"--gpus", arguments.text("gpus")};
  const GpuSurvey survey = survey_gpus();
  if (!survey.gpus.empty()) static_cast<void>(gpus_named(survey, gpus));
  CardReport report(arguments);
  check.begin = [&](const std::string& step, const std::string& about) {
    report.begin(step, about);
  };
  check.tell = [&](const Finding& finding) { report.add(finding); };
  listen_for_stop(std::nullopt);
  if (survey.gpus.empty()) {
    report.begin("all", "every step needs a GPU");
    report.add({Finding::kNotRun, "no GPU", survey.why_none});
  } else {
    run_card_steps(check);
  }
  return report.conclude() ? kDone : kFailed;
}

}  // namespace chainswarm
