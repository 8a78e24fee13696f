// The tau command.
#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/tables.hpp"
#include "host/config/series_file.hpp"
#include "host/results/warnings.hpp"

namespace chainswarm {

int tau_command(const Arguments& arguments) {
  const std::string& path = arguments.files.front();
  std::vector<std::string> warnings;
  const Series series = parse_series(read_file(path, kLargestSeriesFile), path, warnings);
  const Estimate found = estimate(series);
  if (found.variance == 0) {
    throw InputError(
        "{}: every value is the same, so there is no tau_int. Check that it is the right series.",
        path);
  }
  std::ranges::copy(warnings_of(found), std::back_inserter(warnings));
  Json document = estimate_json(found, std::span(found.mean).first(series.components), 1,
                                static_cast<double>(series.chains * series.samples));
  const std::string text =
      fmt::format("{} chains of {} samples\n\n{}", series.chains, series.samples,
                  observables_table({{"series", document}}, "samples"));
  document["chains"] = series.chains;
  document["samples"] = series.samples;
  document["warnings"] = warnings;
  print_result(arguments, document, text);
  for (const std::string& warning : warnings) std::cerr << "warning: " + warning + "\n";
  return kDone;
}

}  // namespace chainswarm
