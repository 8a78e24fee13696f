// The tau command.
#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/tables.hpp"
#include "host/formats/series_file.hpp"
#include "host/results/warnings.hpp"
#include "host/results/withholding.hpp"

namespace chainswarm {

namespace {

SeriesAxes axes_of(const Arguments& arguments) {
  if (!arguments.has("axes")) return SeriesAxes::kNotGiven;
  const std::string text = lower_case(arguments.text("axes"));
  if (text != "chain,draw" && text != "draw,chain")
    throw InputError("--axes cannot be '{}'. Give chain,draw or draw,chain.", excerpt(text));
  return text == "chain,draw" ? SeriesAxes::kChainDraw : SeriesAxes::kDrawChain;
}

// Unless the user has said which are the chains, they must look like chains of one quantity.
void check_chains(const Series& series, const Estimate& found, const std::string& path) {
  constexpr double kRhatOfUnlikeMeans = 5;
  if (looks_transposed(series)) {
    throw InputError(
        "{}: the axes look swapped, since these would be {} chains of {} draws. Say which is "
        "which: "
        "--axes draw,chain, as from emcee and in text, or --axes chain,draw.",
        path, series.chains, series.samples);
  }
  if (has_unlike_chains(series, found) || found.rhat.value_or(1) > kRhatOfUnlikeMeans) {
    throw InputError(
        "{}: the chains differ so much that they may be different quantities. Name the columns, or "
        "choose one with --column. If they are chains of one, give --axes.",
        path);
  }
}

Json quantity_json(const Quantity& quantity, const std::string& path, bool chains_are_given) {
  const Series& series = quantity.series;
  const Estimate found = estimate(series);
  if (found.variance == 0) {
    throw InputError(
        "{}: every value is the same, so there is no tau_int. Check that it is the right series.",
        path);
  }
  if (!chains_are_given) check_chains(series, found, path);
  Json json = estimate_json(found, std::span(found.mean).first(series.components), 1,
                            static_cast<double>(series.chains * series.samples));
  json["tau_int_is_bound"] = found.is_bound();
  json["chains"] = series.chains;
  json["samples"] = series.samples;
  json["warnings"] = warnings_of(found);
  if (const std::string cause = why_withheld(found); !cause.empty()) {
    withhold(json);
    json["withheld"] = cause;
    json["warnings"] = Json::array({"The numbers are withheld. " + cause});
  }
  return json;
}

}  // namespace

int tau_command(const Arguments& arguments) {
  const std::string& path = arguments.files.front();
  const SeriesFile file =
      parse_series(read_file(path, kLargestSeriesFile), path,
                   arguments.has("column") ? arguments.text("column") : "", axes_of(arguments));
  std::vector<std::string> warnings = file.notes;
  Json quantities = Json::object();
  std::string text;
  for (const auto& quantity : file.quantities) {
    const std::string name = quantity.name.empty() ? "series" : quantity.name;
    const Json& found = quantities[name] =
        quantity_json(quantity, path, arguments.has("axes") || arguments.has("column"));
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
  return std::ranges::any_of(quantities,
                             [](const Json& found) { return found.contains("withheld"); })
             ? kStoppedEarly
             : kDone;
}

}  // namespace chainswarm
