// The commands that only read results: analyze and merge.
#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/printing.hpp"
#include "host/results/merge.hpp"

namespace chainswarm {

int analyze_command(const Arguments& arguments) {
  if (arguments.has("csv") && arguments.has("json"))
    throw InputError("--csv and --json exclude each other. Give one.");
  print_reports(arguments, reports_in(arguments.files, arguments.has("withheld")));
  return kDone;
}

int merge_command(const Arguments& arguments) {
  const OutputFile output(output_of(arguments, "all.h5"), arguments.has("force"));
  check_result_name(output.path());
  merge_results(arguments.files, output, decode_text(arguments.command_line, "the command"));
  std::vector<Report> reports = reports_in({output.path()});
  const bool has_all = withheld_among(reports).empty();
  print_reports(arguments, std::move(reports));
  return has_all ? kDone : kStoppedEarly;
}

}  // namespace chainswarm
