#include "host/cli/printing.hpp"

#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/tables.hpp"
#include "host/results/swept.hpp"
#include "host/results/withholding.hpp"

namespace chainswarm {

void print_result(const Arguments& arguments, Json document, const std::string& text) {
  if (!cluster::is_root()) return;
  if (!document.contains("provenance")) document["provenance"] = provenance_here();
  if (!(std::cout << (arguments.has("json") ? to_text(document, 2) + "\n" : text)).flush()) {
    throw Failure("cannot write to standard output. Check the disk or the pipe that it goes to.");
  }
}

void print_reports(const Arguments& arguments, std::vector<Report> reports, const Json& timings) {
  const std::vector<std::string> swept = swept_keys(reports);
  Json cases = Json::array();
  Json given = Json::array();
  Json provenance = Json::array();
  for (Report& report : reports) {
    join_provenance(provenance, report.summary["provenance"]);
    cases.push_back(std::move(report.summary));
    given.push_back(std::move(report.given));
  }
  const bool is_long = cases.size() == 1 || arguments.has("long");
  const std::string warnings = warnings_text(cases, is_long);
  const std::string text = arguments.has("json")  ? ""
                           : arguments.has("csv") ? summary_csv(cases)
                           : is_long              ? summary_table(cases, timings)
                                                  : sweep_table(cases, swept, given);
  Json document{{"format", kJsonFormat}, {"swept", swept}, {"provenance", provenance}};
  if (!timings.is_null()) document["timings"] = timings;
  document["cases"] = std::move(cases);
  print_result(arguments, std::move(document), text);
  std::cerr << warnings;
}

void print_forecast(const Arguments& arguments, const std::map<std::size_t, Forecast>& forecasts) {
  Json cases = Json::array();
  std::vector<std::vector<std::string>> rows{{"case", "", "engine", "replicas", "burn-in",
                                              "interval", "sweeps", "time", "memory", "disk"}};
  std::vector<Forecast> all;
  double seconds = 0;
  double disk = 0;
  CaseList bounded;
  std::map<std::string, CaseList> hopeless;
  for (const auto& [index, found] : forecasts) {
    const Plan plan = found.planned.plan.value_or(Plan{});
    Spec asked = found.planned.spec;
    asked.replicas = found.planned.replicas;
    all.push_back(found);
    seconds += found.seconds;
    disk += std::round(found.footprint.disk);
    if (found.is_lower_bound) bounded.insert(index);
    if (!found.hopeless.empty()) hopeless[found.hopeless].insert(index);
    cases.push_back({{"case", index},
                     {"config", config_of(asked)},
                     {"engine", name_of(found.engine)},
                     {"replicas", found.replicas},
                     {"burn_in", plan.burn_in},
                     {"interval", plan.interval},
                     {"sweeps", found.sweeps},
                     {"seconds", found.seconds},
                     {"lower_bound", found.is_lower_bound},
                     {"hopeless", found.hopeless.empty() ? Json() : Json(found.hopeless)},
                     {"memory_bytes", std::round(found.footprint.memory)},
                     {"disk_bytes", std::round(found.footprint.disk)}});
    rows.push_back({std::to_string(index), describe(asked), name_of(found.engine),
                    std::to_string(found.replicas), fmt::format("{:g}", plan.burn_in),
                    fmt::format("{:g}", plan.interval), fmt::format("{:.3g}", found.sweeps),
                    (found.is_lower_bound ? "over " : "") + duration_text(found.seconds),
                    bytes_text(found.footprint.memory), bytes_text(found.footprint.disk)});
  }
  const double memory = std::round(peak_memory(all));
  std::string text =
      aligned(rows, 3) +
      fmt::format("\nEstimated in all: time {}{}, memory {}, disk {} (twice that while saving).\n",
                  bounded.empty() ? "" : "over ", duration_text(seconds), bytes_text(memory),
                  bytes_text(disk));
  for (const auto& [remedy, indices] : hopeless)
    text += fmt::format("Case {} looks hopeless. {}\n", case_list_text(indices), remedy);
  print_result(arguments,
               {{"format", kJsonFormat},
                {"cases", cases},
                {"seconds", seconds},
                {"lower_bound", !bounded.empty()},
                {"memory_bytes", memory},
                {"disk_bytes", disk}},
               text);
}

CaseList withheld_among(const std::vector<Report>& reports) {
  CaseList indices;
  for (std::size_t index = 0; index < reports.size(); ++index) {
    const Json& summary = reports[index].summary;
    if (summary["status"] != "dropped" && withholds_a_mean(summary)) indices.insert(index);
  }
  return indices;
}

std::string path_word(const std::string& path) {
  return shell_word(path.starts_with('-') ? "./" + path : path);
}

}  // namespace chainswarm
