// The commands that look at a sweep from outside, and steer it: status and drop.
#include <thread>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/cli/commands.hpp"
#include "host/cli/printing.hpp"
#include "host/run/ledger.hpp"
#include "host/store/live_status.hpp"

namespace chainswarm {
namespace {

std::string state_of(const std::string& status) {
  if (status == "finished") return "done";
  return is_waiting(status) ? "waiting" : status;
}

// A line for each of the first few cases that its user may want to act on.
std::string details_of(const std::string& path, const Json& cases) {
  constexpr std::size_t kMostLines = 40;
  std::error_code ignored;
  if (!std::filesystem::exists(path, ignored)) return "";
  const ResultReader reader(path);
  std::vector<std::vector<std::string>> rows;
  for (const char* state : {"running", "astray", "dropped", "waiting"}) {
    for (const Json& found : cases) {
      const auto index = found["case"].get<std::size_t>();
      if (found["state"] != state || rows.size() == kMostLines || index >= reader.header().cases ||
          (found["state"] == "waiting" && found["status"] == "pending" &&
           cases.size() > kMostLines))
        continue;
      rows.push_back({fmt::format("case {}", index), describe(reader.case_header(index).spec),
                      found.contains("phase")
                          ? fmt::format("{}, {:.0f}%", found["phase"].get<std::string>(),
                                        100 * found["share"].get<double>())
                          : found["status"].get<std::string>()});
    }
  }
  return rows.empty() ? "" : '\n' + aligned(rows, 3);
}

void print_status(const Arguments& arguments, const std::string& path) {
  const std::optional<LiveStatus> live = read_live_status(path);
  const Overview overview = live ? live->overview : ResultReader(path).overview();
  Json cases = Json::array();
  for (const std::string& status : overview.statuses)
    cases.push_back({{"case", cases.size()}, {"status", status}, {"state", state_of(status)}});
  for (const Json& running : live ? live->running : Json::array()) {
    Json& found = cases.at(running.at("case").get<std::size_t>());
    if (found["state"] == "done") continue;
    found.update(running);
    found["state"] = "running";
  }

  Json counts;
  std::vector<std::vector<std::string>> rows;
  for (const char* state : {"done", "running", "waiting", "astray", "dropped"}) {
    CaseList indices;
    for (const Json& found : cases) {
      if (found["state"] == state) indices.insert(found["case"].get<std::size_t>());
    }
    counts[state] = indices.size();
    if (!indices.empty())
      rows.push_back({state, std::to_string(indices.size()), "case " + case_list_text(indices)});
  }
  const bool has_more = counts["running"] > 0 || counts["waiting"] > 0;
  const std::optional<double> left = has_more ? overview.seconds_left : 0;
  std::string text =
      fmt::format("{}: {} of {} cases done. ", path, to_text(counts["done"]), cases.size());
  text += live       ? fmt::format("A run is alive on {}.", live->host)
          : has_more ? "No run is alive."
                     : "Nothing is left to run.";
  if (has_more && left) text += fmt::format(" About {} left.", duration_text(*left));
  text += "\n\n" + aligned(rows, 3) + (arguments.has("json") ? "" : details_of(path, cases));
  if (has_more && !live)
    text += fmt::format("\nCarry on with: chainswarm resume {}\n", path_word(path));
  print_result(arguments,
               {{"format", kJsonFormat},
                {"alive", live.has_value()},
                {"seconds_left", left ? Json(*left) : Json()},
                {"counts", counts},
                {"cases", cases}},
               text);
}

CaseList yet_to_drop(const Arguments& arguments) {
  const Overview overview = ResultReader(arguments.files.front()).overview();
  CaseList indices = parse_case_list(arguments.text("case"), overview.statuses.size(), "--case");
  std::erase_if(indices, [&](std::size_t index) { return overview.statuses[index] == "dropped"; });
  return indices;
}

void drop_from_file(const std::string& path, const CaseList& indices) {
  const OutputFile output(path, true);
  Earlier earlier{ResultReader(path), indices};
  const FileHeader header = earlier.file.header();
  std::vector<CaseState> cases;
  for (std::size_t index = 0; index < header.cases; ++index) {
    cases.push_back(earlier.file.case_header(index));
    cases.back().is_dropped = cases.back().is_dropped || indices.contains(index);
  }
  Ledger ledger(cases, header, &output, std::move(earlier), {});
  ledger.close(std::ranges::none_of(ledger.overview().statuses, is_waiting));
}

}  // namespace

int status_command(const Arguments& arguments) {
  print_status(arguments, arguments.files.front());
  return kDone;
}

int drop_command(const Arguments& arguments) {
  constexpr double kSecondsOfPatience = 120;
  const std::string& path = arguments.files.front();
  if (!arguments.has("case")) throw InputError("name the cases to drop, as in --case 3,7-9.");
  const Stopwatch waited;
  for (CaseList left = yet_to_drop(arguments); !left.empty(); left = yet_to_drop(arguments)) {
    const std::optional<LiveStatus> live = read_live_status(path);
    if (!live) {
      drop_from_file(path, left);
    } else if (live->ranks > 1) {
      throw InputError("{} is being run under MPI, which takes no requests. Stop it first.", path);
    } else if (waited.seconds() > kSecondsOfPatience) {
      throw Failure("the run on {} has not yet dropped case {}. It may be saving; try again.",
                    live->host, case_list_text(left));
    } else {
      ask_to_drop(path, left);
      std::this_thread::sleep_for(std::chrono::milliseconds(200));
    }
  }
  std::error_code ignored;
  std::filesystem::remove(beside(path, ".drop"), ignored);
  print_status(arguments, path);
  return kDone;
}

}  // namespace chainswarm
