// The tau command.
#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/tables.hpp"
#include "host/config/series_file.hpp"
#include "host/results/warnings.hpp"

namespace chainswarm {

namespace {

Json quantity_json(const Quantity& quantity, const std::string& path) {
  const Series& series = quantity.series;
  const Estimate found = estimate(series);
  if (found.variance == 0) {
    throw InputError(
        "{}: every value is the same, so there is no tau_int. Check that it is the right series.",
        path);
  }
  std::vector<std::string> warnings = warnings_of(found);
  if (looks_transposed(series)) {
    warnings.insert(warnings.begin(),
                    fmt::format("The axes look swapped: these would be {} chains of {} draws. An "
                                "array is (chain, draw), so transpose one from emcee; in text, a "
                                "chain is a column.",
                                series.chains, series.samples));
  }
  if (has_unlike_chains(series, found))
    warnings.emplace_back(
        "The chains differ so much in spread that they may be different "
        "quantities. Name the columns, or choose one with --column.");
  Json json = estimate_json(found, std::span(found.mean).first(series.components), 1,
                            static_cast<double>(series.chains * series.samples));
  json["tau_int_is_bound"] = found.is_bound();
  json["chains"] = series.chains;
  json["samples"] = series.samples;
  json["warnings"] = warnings;
  return json;
}

}  // namespace

int tau_command(const Arguments& arguments) {
  const std::string& path = arguments.files.front();
  const SeriesFile file = parse_series(read_file(path, kLargestSeriesFile), path,
                                       arguments.has("column") ? arguments.text("column") : "");
  std::vector<std::string> warnings = file.notes;
  Json quantities = Json::object();
  std::string text;
  for (const auto& quantity : file.quantities) {
    const std::string name = quantity.name.empty() ? "series" : quantity.name;
    const Json& found = quantities[name] = quantity_json(quantity, path);
    for (const Json& warning : found["warnings"])
      warnings.push_back((file.quantities.size() > 1 ? name + ": " : "") +
                         warning.get<std::string>());
    text += fmt::format("{}: {} chain{} of {} samples, from {}\n", name, quantity.series.chains,
                        quantity.series.chains == 1 ? "" : "s", quantity.series.samples,
                        quantity.source);
  }
  if (file.time_step > 0)
    text += fmt::format("A sample is {:g} of the file's time.\n", file.time_step);
  Json document = quantities.front();
  document["warnings"] = warnings;
  if (quantities.size() > 1 || !file.quantities[0].name.empty())
    document["quantities"] = quantities;
  print_result(arguments, document, text + "\n" + observables_table(quantities, "samples"));
  for (const std::string& warning : warnings) std::cerr << "warning: " + warning + "\n";
  return kDone;
}

}  // namespace chainswarm
