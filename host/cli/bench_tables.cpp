#include "host/cli/bench_tables.hpp"

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/base/provenance.hpp"
#include "host/cli/tables.hpp"

namespace chainswarm {
namespace {

// Such as 1.234(56)e+07.
std::string rate_text(const Json& result, const std::string& name) {
  const auto rate = result[name].get<double>();
  const int power = static_cast<int>(std::floor(std::log10(rate)));
  const double unit = std::pow(10, power);
  return fmt::format("{}e{:+03}",
                     with_error(rate / unit, result[name + "_error"].get<double>() / unit), power);
}

}  // namespace

std::string bench_table(const Json& document) {
  std::vector<std::vector<std::string>> rows{{"system", "engine", "replicas", "events/s",
                                              "x reference", "when sampling",
                                              "independent samples/s"}};
  std::size_t columns = 5;
  for (const Json& result : document["results"]) {
    std::vector<std::string> row{result["system"], result["hardware"], to_text(result["replicas"]),
                                 rate_text(result, "events_per_second"),
                                 with_error(result["ratio"], result["ratio_error"])};
    for (const char* name : {"sampling_events_per_second", "independent_samples_per_second"}) {
      if (result.contains(name)) row.push_back(rate_text(result, name));
    }
    columns = std::max(columns, row.size());
    rows.push_back(row);
  }
  rows.front().resize(columns);
  const auto field = [&](const char* name) {
    return field_of_provenance(document["provenance"], name);
  };
  return fmt::format("{}\n{}\nChainswarm {} on {}, {}.\n", aligned(rows, 2),
                     document["compares"].get<std::string>(), field("version"), field("processor"),
                     field("date"));
}

std::string bench_csv(const Json& document) {
  Json rows = Json::array();
  Json names = Json::object();
  for (const Json& result : document["results"]) {
    Json& row = rows.emplace_back(result["config"]);
    row.update(result);
    row.erase("config");
    row.erase("warnings");
    names.update(row);
  }
  std::vector<std::string> cells;
  for (const auto& item : names.items()) cells.push_back(item.key());
  std::string text =
      fmt::format("{},{}\n", fmt::join(cells, ","), fmt::join(kProvenanceFields, ","));
  for (const Json& row : rows) {
    cells.clear();
    for (const auto& item : names.items()) cells.push_back(csv_cell(row.value(item.key(), Json())));
    text += fmt::format("{},{}\n", fmt::join(cells, ","),
                        fmt::join(csv_cells_of_provenance(document["provenance"]), ","));
  }
  return text;
}

}  // namespace chainswarm
