#include "host/cli/tables.hpp"

#include <fmt/ranges.h>

#include <fmt/format.h>

#include <algorithm>
#include <map>
#include <set>

#include "host/base/case_lists.hpp"
#include "host/base/format.hpp"
#include "host/base/provenance.hpp"
#include "host/base/text.hpp"
#include "host/model/keys.hpp"

namespace chainswarm {
namespace {

std::string plain(const Json& value) {
  if (value.is_null()) return "";
  return as_typed(value);
}

std::string short_text(const Json& value) {
  return value.is_number_float() ? fmt::format("{:g}", value.get<double>()) : plain(value);
}

std::string measured_text(const Json& value, const Json& error) {
  if (value.is_null()) return "withheld";
  // With no error, no digit is known to be right.
  if (error.is_null()) return fmt::format("~{:.2g}", value.get<double>());
  return with_error(value.get<double>(), error.get<double>());
}

std::vector<std::string> observable_row(const std::string& name, const Json& found) {
  const Json& mean = found["mean"];
  const auto number = [&](const char* key, const char* format) {
    return found[key].is_number() ? fmt::format(fmt::runtime(format), found[key].get<double>())
                                  : "-";
  };
  if (found.contains("is_derived"))
    return {"  " + name, measured_text(mean, found["error"]), "-", "-", "-"};
  if ((mean.is_array() ? mean[0] : mean).is_null())
    return {"  " + name, "withheld", "withheld", "-", number("rhat", "{:.3f}")};
  return {"  " + name,
          mean.is_array() ? measured_text(mean[0], found["error"]) + ", " +
                                measured_text(mean[1], found["error"]) + "i"
                          : measured_text(mean, found["error"]),
          found["tau_int"].is_number() ? measured_text(found["tau_int"], found["tau_int_error"])
                                       : (found.contains("is_stuck") ? "stuck" : "unresolved"),
          number("ess", "{:.0f}"), number("rhat", "{:.3f}")};
}

std::string settings_text(const Json& config) {
  std::string text = " ";
  std::size_t line_start = 0;
  for (const auto& [key, value] : config.items()) {
    const KeyInfo& info = find_key(key, "");
    if (info.is(KeyInfo::kOffAtFirst) && value == info.usual) continue;
    const std::string item = fmt::format(" {}={}", key, short_text(value));
    if (item.size() > 200) continue;  // the radii of a start, one by one
    if (text.size() - line_start + item.size() > 96) {
      line_start = text.size();
      text += "\n ";
    }
    text += item;
  }
  return text;
}

// The observables that a case lacks, with the reason.
std::string left_out_text(const Json& found) {
  std::map<std::string, std::vector<std::string>> by_reason;
  const Json left_out = found.value("left_out", Json::object());
  for (const auto& [name, reason] : left_out.items()) by_reason[reason].push_back(name);
  std::string text;
  for (const auto& [reason, names] : by_reason)
    text += fmt::format("  left out: {}, since {}\n", fmt::join(names, " and "), reason);
  return text;
}

// The names of the means that a stage of annealing has.
std::vector<std::string> means_in(const Json& stage) {
  std::vector<std::string> names;
  for (const auto& item : stage.items()) {
    if (stage.contains(item.key() + "_error")) names.push_back(item.key());
  }
  return names;
}

std::string stages_table(const Json& stages) {
  const bool cools = stages.front()["density"] == stages.back()["density"] &&
                     stages.front().contains("temperature");
  const char* const along = cools ? "temperature" : "density";
  std::vector<std::vector<std::string>> rows{{"  stage", along}};
  std::ranges::copy(means_in(stages.front()), std::back_inserter(rows[0]));
  for (const Json& stage : stages) {
    std::vector<std::string> row{fmt::format("  {}", rows.size() - 1), short_text(stage[along])};
    for (const std::string& name : means_in(stage))
      row.push_back(measured_text(stage[name], stage[name + "_error"]));
    rows.push_back(row);
  }
  return aligned(rows, 2);
}

// An annealed case, as one for each of its stages. Any other stays as it is.
std::vector<Json> by_stages(Json found) {
  const Json stages = found.value("stages", Json::array());
  if (stages.empty()) return {found};
  found.erase("stages");
  std::vector<Json> all;
  for (const Json& stage : stages) {
    Json& one = all.emplace_back(found);
    Json& config = one["config"];
    if (config.contains("number_density"))
      config["number_density"] = config["number_density"].get<double>() *
                                 stage["density"].get<double>() / config["density"].get<double>();
    config["density"] = stage["density"];
    if (stage.contains("temperature")) {
      config["temperature"] = stage["temperature"];
      config["epsilon"] =
          std::copysign(1 / stage["temperature"].get<double>(), config["epsilon"].get<double>());
    }
    if (stage["withheld"] == false) one.erase("withheld");
    for (const std::string& name : means_in(stage))
      one["observables"][name] = {{"mean", stage[name]}, {"error", stage[name + "_error"]}};
  }
  return all;
}

// One line on all of these cases, or nothing.
std::string self_check_text(const Json& cases) {
  double events = 0;
  std::uint64_t replicas = 0;
  std::set<std::string> comparisons;
  for (const Json& found : cases) {
    events += found["self_check"]["events"].get<double>();
    replicas += found["self_check"]["replicas"].get<std::uint64_t>();
    comparisons.merge(found["self_check"]["comparisons"].get<std::set<std::string>>());
  }
  if (comparisons.empty()) return "";
  return fmt::format("  self-check: equal bits in {:.3g} events of {} replica{}; {}\n", events,
                     replicas, replicas == 1 ? "" : "s", fmt::join(comparisons, ", "));
}

}  // namespace

// A spreadsheet would run text that begins like a formula. A list of numbers has nothing to run.
std::string csv_cell(const Json& value) {
  std::string text = plain(value);
  if (!value.is_string() && !value.is_array()) return text;
  if (text.find_first_of("=+-@\t\r") == 0 &&
      text.find_first_not_of("0123456789.,;e+-") != std::string::npos)
    text.insert(0, "'");
  if (text.find_first_of(",\"\n\r") == std::string::npos) return text;
  std::string quoted = "\"";
  for (const char letter : text) quoted.append(letter == '"' ? 2 : 1, letter);
  return quoted + '"';
}

std::vector<std::string> csv_cells_of_provenance(const Json& provenance) {
  std::vector<std::string> cells;
  for (const std::string& field : kProvenanceFields)
    cells.push_back(csv_cell(field_of_provenance(provenance, field)));
  return cells;
}

std::string observables_table(const Json& observables, const char* unit) {
  std::vector<std::vector<std::string>> rows{
      {"  observable", "mean", fmt::format("tau_int ({})", unit), "ESS", "R-hat"}};
  std::set<std::string> footnotes;
  for (const auto& [name, observable] : observables.items()) {
    rows.push_back(observable_row(name, observable));
    if (observable.value("tau_int_is_bound", false)) {
      rows.back()[2].insert(0, "< ");
      footnotes.insert("  < marks a tau_int that the interval sets: the true one is shorter.\n");
    }
    if (rows.back()[2] == "stuck")
      footnotes.insert("  stuck marks a phase that never turns, as in a crystal.\n");
  }
  return fmt::format("{}{}", aligned(rows, 1), fmt::join(footnotes, ""));
}

std::string summary_table(const Json& cases, const Json& timings) {
  std::string text;
  for (std::size_t index = 0; index < cases.size(); ++index) {
    const Json& found = cases[index];
    text += fmt::format("{}Case {}: {}\n{}\n", index > 0 ? "\n" : "", index,
                        plain(found["status"]) +
                            (found.contains("shard") ? ", shard " + plain(found["shard"]) : "") +
                            (found.contains("withheld") ? ", withheld" : ""),
                        settings_text(found["config"]));
    for (const std::string line : found.value("read", Json::array()))
      text += "  read: " + line + "\n";
    if (found["observables"].empty() && !found.contains("stages")) continue;
    const auto events = found["events"].get<double>();
    const auto seconds = found["seconds"].get<double>();
    if (found.contains("species") && found["species"].size() <= 8) {
      for (const Json& kind : found["species"])
        text += fmt::format("  {} of radius {:g}\n", plain(kind["count"]),
                            kind["radius"].get<double>());
    }
    if (found.contains("swap_acceptance"))
      text += fmt::format("  {:.3g}% of swaps accepted\n",
                          100 * found["swap_acceptance"].get<double>());
    if (found.contains("box_acceptance"))
      text += fmt::format("  {:.3g}% of box moves accepted\n",
                          100 * found["box_acceptance"].get<double>());
    if (found.contains("advice")) text += fmt::format("  advice: {}\n", plain(found["advice"]));
    text += left_out_text(found);
    text += self_check_text(Json::array({found}));
    text += fmt::format("  {:.3g} events in {} on {}, {:.3g} a second; state {}\n\n", events,
                        duration_text(seconds), plain(found["engine"]), events / seconds,
                        plain(found["state_hash"]));
    text += found.contains("stages") ? stages_table(found["stages"])
                                     : observables_table(found["observables"], "sweeps");
    if (timings.is_null()) continue;
    text += fmt::format("\n  on {}:", plain(timings[index]["engine"]));
    for (const auto& [phase, spent] : timings[index]["seconds"].items()) {
      const Json& engine = timings[index].value(phase + "_engine", timings[index]["engine"]);
      text += fmt::format(" {} {}{},", phase, duration_text(spent.get<double>()),
                          engine == timings[index]["engine"] ? "" : " on " + plain(engine));
    }
    text.back() = '\n';
  }
  return text;
}

std::string sweep_table(const Json& cases, const std::vector<std::string>& swept,
                        const Json& given) {
  std::vector<std::string> means;
  std::set<std::string> advice;
  std::map<std::string, CaseList> advised;
  std::size_t number = 0;
  Json common = cases[0]["config"];
  for (const Json& found : cases) {
    for (const auto& [name, observable] : found["observables"].items()) {
      if (!observable["mean"].is_array() && name != "abs_psi6_sq" &&
          std::ranges::count(means, name) == 0)
        means.push_back(name);
    }
    for (const auto& [key, value] : cases[0]["config"].items()) {
      if (found["config"].value(key, Json()) != value) common.erase(key);
    }
    for (const std::string line : found.value("read", Json::array()))
      advice.insert("  read: " + line + "\n");
    if (found.contains("advice")) advised[found["advice"]].insert(number);
    ++number;
    advice.insert(left_out_text(found));
  }
  for (const auto& [text, indices] : advised)
    advice.insert(fmt::format("  advice for case {}: {}\n", case_list_text(indices), text));
  std::vector<std::vector<std::string>> rows{{"case"}};
  rows[0].insert(rows[0].end(), swept.begin(), swept.end());
  rows[0].insert(rows[0].end(), means.begin(), means.end());
  rows[0].insert(rows[0].end(), {"slow", "tau_int (sweeps)", ""});
  for (std::size_t index = 0; index < cases.size(); ++index) {
    const Json& found = cases[index];
    const Json& observables = found["observables"];
    std::vector<std::string>& row = rows.emplace_back(1, std::to_string(index));
    for (const std::string& key : swept)
      row.push_back(
          excerpt(short_text(found["config"].value(key, given[index].value(key, Json("-"))))));
    for (const std::string& name : means)
      row.push_back(observables.contains(name)
                        ? measured_text(observables[name]["mean"], observables[name]["error"])
                        : "-");
    row.push_back(observables.empty() ? "-" : observables.begin().key());
    row.push_back(observables.empty()
                      ? "-"
                      : (observables.front()["tau_int_is_bound"] == true ? "< " : "") +
                            observable_row("", observables.front())[2]);
    row.push_back(found["status"] != "finished" ? plain(found["status"])
                  : found.contains("withheld")  ? "withheld"
                                                : (found["warnings"].empty() ? "" : "warned"));
  }
  return fmt::format(
      "All {} cases have\n{}\n{}{}\n{}\n--long shows every key and observable of each.\n",
      cases.size(), settings_text(common), fmt::join(advice, ""), self_check_text(cases),
      aligned(rows, 1 + swept.size()));
}

std::string warnings_text(const Json& cases, bool for_each_case) {
  struct Cause {
    std::string text;
    std::vector<std::size_t> cases;
  };
  std::vector<Cause> causes;
  std::map<std::string, std::size_t> places;
  for (std::size_t index = 0; index < cases.size(); ++index) {
    for (const std::string text : cases[index]["warnings"]) {
      // The first words name the cause, and the rest gives this case's details.
      std::string words = text;
      std::erase_if(words, [](char letter) { return letter >= '0' && letter <= '9'; });
      words = words.substr(0, cases[index].contains("withheld") ? 45 : 18);
      const auto [place, is_new] =
          places.try_emplace(for_each_case ? std::to_string(causes.size()) : words, causes.size());
      if (is_new) causes.push_back({text, {}});
      causes[place->second].cases.push_back(index);
    }
  }
  std::string text;
  for (const Cause& cause : causes) {
    const std::string others = case_list_text({cause.cases.begin() + 1, cause.cases.end()});
    text += fmt::format("warning: case {}{}: {}\n", cause.cases[0],
                        others.empty() ? "" : ", and likewise " + others, cause.text);
  }
  return text;
}

std::string summary_csv(const Json& cases) {
  std::vector<std::pair<std::size_t, Json>> parts;
  for (std::size_t index = 0; index < cases.size(); ++index) {
    for (Json& part : by_stages(cases[index])) parts.emplace_back(index, std::move(part));
  }
  std::vector<std::string> keys;
  for (const auto& [index, found] : parts) {
    for (const auto& item : found["config"].items()) {
      if (item.key() != "engine" && std::ranges::count(keys, item.key()) == 0)
        keys.push_back(item.key());
    }
  }
  const std::vector<std::string> of_case{"status", "engine", "events", "seconds"};
  const std::vector<std::string> of_observable{"error", "tau_int", "tau_int_error", "ess", "rhat"};
  std::string text = fmt::format(
      "case,{},{},observable,mean,mean_im,{},tau_int_is_bound,shard,replicas_in_file,withheld,{}\n",
      fmt::join(keys, ","), fmt::join(of_case, ","), fmt::join(of_observable, ","),
      fmt::join(kProvenanceFields, ","));
  for (const auto& [index, found] : parts) {
    for (const auto& [name, observable] : found["observables"].items()) {
      std::vector<std::string> cells{std::to_string(index)};
      const auto add = [&](const Json& source, const std::vector<std::string>& names) {
        for (const std::string& key : names) cells.push_back(csv_cell(source.value(key, Json())));
      };
      add(found["config"], keys);
      add(found, of_case);
      const Json& mean = observable["mean"];
      cells.insert(cells.end(), {name, plain(mean.is_array() ? mean[0] : mean),
                                 mean.is_array() ? plain(mean[1]) : ""});
      add(observable, of_observable);
      add(observable, {"tau_int_is_bound"});
      add(found, {"shard", "replicas", "withheld"});
      text += fmt::format("{},{}\n", fmt::join(cells, ","),
                          fmt::join(csv_cells_of_provenance(found["provenance"]), ","));
    }
  }
  return text;
}

}  // namespace chainswarm
