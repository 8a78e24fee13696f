// The validate command.
#include <map>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/validate/validation.hpp"

namespace chainswarm {
namespace {

const char* word_for(const Verdict& verdict) {
  return verdict.outcome == Verdict::kPass
             ? "pass"
             : (verdict.outcome == Verdict::kFail ? "FAIL" : "not run");
}

std::string verdict_tables(const std::vector<CheckedSystem>& rows) {
  const std::vector<std::string> columns{"system",  "cuda",     "avx512",    "avx2",
                                         "streams", "geometry", "reference", "metropolis"};
  std::vector<std::vector<std::string>> matrix{columns};
  std::vector<std::vector<std::string>> truths;
  std::map<std::string, std::string> reasons;
  std::string failures;
  for (const CheckedSystem& row : rows) {
    std::vector<std::string> cells(columns.size(), "-");
    for (const auto& [name, verdict] : row.verdicts) {
      if (name == "truth") {
        truths.push_back({row.name, word_for(verdict), verdict.detail});
        continue;
      }
      cells[0] = row.name;
      cells[std::ranges::find(columns, name) - columns.begin()] = word_for(verdict);
      if (verdict.outcome == Verdict::kNotRun) reasons[name] = verdict.detail;
      if (verdict.outcome == Verdict::kFail)
        failures += fmt::format("FAIL {}, {}: {}\n", row.name, name, verdict.detail);
    }
    if (cells[0] != "-") matrix.push_back(cells);
  }
  std::string text =
      "Bits: cuda against cpu, avx512 and avx2 against portable; streams differ between "
      "replicas.\n"
      "Geometry: each next event. Statistics: means and g(r) against reference and "
      "metropolis.\n\n" +
      aligned(matrix, columns.size());
  for (const auto& [name, reason] : reasons)
    text += fmt::format("Not run, {}: {}.\n", name, reason);
  return text + failures + "\nTruth:\n" + aligned(truths, 3);
}

}  // namespace

int validate_command(const Arguments& arguments) {
  const std::vector<CheckedSystem> rows =
      validate(arguments.settings(),
               {arguments.names_a_system(), arguments.has("thorough"), arguments.has("quiet")});
  Json checks = Json::array();
  std::array<int, 3> counts{};
  int comparisons = 0;
  for (const CheckedSystem& row : rows) {
    for (const auto& [name, verdict] : row.verdicts) {
      ++counts[verdict.outcome];
      comparisons += verdict.comparisons;
      checks.push_back({{"config", row.config},
                        {"check", name},
                        {"status", lower_case(word_for(verdict))},
                        {"detail", verdict.detail}});
    }
  }
  const double false_alarm = comparisons * kFalseAlarmChance;
  print_result(
      arguments,
      {{"passed", counts[Verdict::kFail] == 0},
       {"false_alarm_rate", false_alarm},
       {"checks", checks}},
      verdict_tables(rows) + fmt::format("\n{} passed, {} failed, {} not run. {} statistical "
                                         "comparisons at {} standard errors:\n"
                                         "a sound sampler fails about one run in {:.0f}.\n",
                                         counts[Verdict::kPass], counts[Verdict::kFail],
                                         counts[Verdict::kNotRun], comparisons, kAlarmLevel,
                                         1 / std::max(false_alarm, kFalseAlarmChance)));
  return counts[Verdict::kFail] == 0 ? kDone : kFailed;
}

}  // namespace chainswarm
