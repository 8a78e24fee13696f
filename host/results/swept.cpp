#include "host/results/swept.hpp"

#include "host/model/keys.hpp"

namespace chainswarm {
namespace {

// Null where the key does not apply. What the program was left to choose counts as one value.
Json value_to_compare(const KeyInfo& key, const Report& report) {
  const Json& config = report.summary["config"];
  if (key.is(KeyInfo::kLeftOpen) && !config.contains(key.name) && !report.given.contains(key.name))
    return {};
  if (key.is(KeyInfo::kLeftOpen)) return report.given.value(key.name, Json("auto"));
  return config.value(key.name, key.is(KeyInfo::kPath) && key.name != "table" ? Json("") : Json());
}

}  // namespace

std::vector<std::string> swept_keys(const std::vector<Report>& cases) {
  std::set<std::string> swept;
  std::vector<std::string> rows(cases.size());
  // Defaults follow the keys that were given. They count only if nothing else tells two cases
  // apart, as when two releases chose differently.
  for (const bool needs_giving : {true, false}) {
    for (const KeyInfo& key : all_keys()) {
      std::map<std::string, Json> by_row;
      bool differs = false;
      bool was_given = key.name == "start";
      for (std::size_t index = 0; index < cases.size(); ++index) {
        was_given = was_given || cases[index].given.contains(key.name);
        const Json value = value_to_compare(key, cases[index]);
        if (value.is_null()) continue;
        differs |=
            by_row.try_emplace(needs_giving ? "" : rows[index], value).first->second != value;
      }
      if (!differs || (needs_giving && !was_given)) continue;
      swept.insert(key.name);
      for (std::size_t index = 0; index < cases.size(); ++index)
        rows[index] += to_text(value_to_compare(key, cases[index])) + ' ';
    }
    if (std::set(rows.begin(), rows.end()).size() == rows.size()) break;
  }
  std::vector<std::string> in_order;
  for (const KeyInfo& key : all_keys()) {
    if (swept.contains(key.name)) in_order.push_back(key.name);
  }
  return in_order;
}

}  // namespace chainswarm
