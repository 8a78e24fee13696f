// The validate command. It prints each system's verdicts as they come, so that a stop loses none.
#include <iostream>
#include <map>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/store/output_file.hpp"
#include "host/validate/validation.hpp"

namespace chainswarm {
namespace {

constexpr std::array kColumns{"cuda",     "avx512",    "avx2",      "streams",
                              "geometry", "reference", "metropolis"};

template <class Word>
std::string row_text(Word word_in, const std::string& last) {
  std::string text;
  for (const std::string column : kColumns)
    text += fmt::format("{:{}}  ", word_in(column), std::max<std::size_t>(7, column.size()));
  return text + last + '\n';
}

class ValidationReport {
 public:
  explicit ValidationReport(const Arguments& arguments) : arguments_(arguments) {
    if (arguments.has("output"))
      file_.emplace(output_of(arguments, "checks.json"), arguments.has("force"));
  }

  void add(const CheckedSystem& system) {
    std::string text;
    if (checks_.empty()) {
      text =
          "Bits: cuda against cpu, avx512 and avx2 against portable; streams differ between "
          "replicas.\nGeometry: each next event. Statistics: means and g(r) against reference and "
          "metropolis.\nTruth: known values, under their systems.\n\n" +
          row_text(std::identity{}, "system");
    }
    std::map<std::string, std::string> words;
    std::string remarks;
    for (const auto& [name, verdict] : system.verdicts) {
      const char* const word = word_for(verdict.outcome);
      words[name] = word;
      ++counts_[verdict.outcome];
      comparisons_ += verdict.comparisons;
      checks_.push_back({{"config", system.config},
                         {"check", name},
                         {"status", lower_case(word)},
                         {"detail", verdict.detail}});
      if (name == "truth" || verdict.outcome == Verdict::kFail) {
        remarks += fmt::format("    {} {}: {}\n", word, name, verdict.detail);
      } else if (verdict.outcome == Verdict::kNotRun) {
        why_not_run_[name] = verdict.detail;
      }
    }
    text +=
        row_text([&](const std::string& name) { return words.emplace(name, "-").first->second; },
                 system.name) +
        remarks;
    // Under --json, standard output is for the one document.
    if (!arguments_.has("json")) std::cout << text << std::flush;
    if (arguments_.has("json") && !arguments_.has("quiet")) std::cerr << text;
    if (file_) file_->write_text(to_text(document(false), 2) + '\n');
  }

  [[nodiscard]] bool is_empty() const { return checks_.empty(); }

  // Returns whether it passed.
  bool conclude(bool is_finished) const {
    std::string text = "\n";
    for (const auto& [name, reason] : why_not_run_)
      text += fmt::format("Not run, {}: {}.\n", name, reason);
    text += fmt::format(
        "{} passed, {} failed, {} not run{}. {} statistical comparisons at {} standard errors:\n"
        "a sound sampler fails about one run in {:.0f}.\n",
        counts_[Verdict::kPass], counts_[Verdict::kFail], counts_[Verdict::kNotRun],
        is_finished ? "" : ", before an error ended it", comparisons_, kAlarmLevel,
        1 / (std::max(comparisons_, 1) * kFalseAlarmChance));
    const Json all = document(is_finished);
    if (file_) file_->write_text(to_text(all, 2) + '\n');
    print_result(arguments_, all, text);
    return all["passed"];
  }

 private:
  [[nodiscard]] Json document(bool is_finished) const {
    return {{"passed", is_finished && counts_[Verdict::kFail] == 0},
            {"finished", is_finished},
            {"false_alarm_rate", comparisons_ * kFalseAlarmChance},
            {"checks", checks_},
            {"provenance", provenance_}};
  }

  const Arguments& arguments_;
  std::optional<OutputFile> file_;
  Json provenance_ = provenance_with(survey_gpus().gpus);
  Json checks_ = Json::array();
  std::array<int, 3> counts_{};  // by outcome
  int comparisons_ = 0;
  std::map<std::string, std::string> why_not_run_;  // by column
};

}  // namespace

int validate_command(const Arguments& arguments) {
  ValidationReport report(arguments);
  try {
    validate(arguments.settings(),
             {arguments.names_a_system(), arguments.has("thorough"), arguments.has("quiet"),
              [&](const CheckedSystem& system) { report.add(system); }});
  } catch (const InputError&) {
    if (!report.is_empty()) report.conclude(false);
    throw;
  }
  return report.conclude(true) ? kDone : kFailed;
}

}  // namespace chainswarm
