#include "host/base/provenance.hpp"

#include <fmt/chrono.h>
#include <fmt/ranges.h>
#include <sys/utsname.h>

#include <fstream>

#include "host/base/text.hpp"

namespace chainswarm {
namespace {

// Only some architectures give a name.
std::string processor_name() {
  std::ifstream lines("/proc/cpuinfo");
  for (std::string line; std::getline(lines, line);) {
    if (line.starts_with("model name"))
      return std::string(trimmed(line.substr(line.find(':') + 1)));
  }
  utsname system{};
  uname(&system);
  return system.machine;
}

}  // namespace

Json provenance_here(const std::vector<std::string>& cards) {
  static const std::string kProcessor = processor_name();
  return Json::array(
      {{{"version", program_version()},
        {"commit", program_commit()},
        {"date", fmt::format("{:%F}", fmt::gmtime(std::time(nullptr)))},
        {"processor", kProcessor},
        {"card", cards.empty() ? Json() : Json(fmt::format("{}", fmt::join(cards, ", ")))}}});
}

void join_provenance(Json& all, const Json& more) {
  for (const Json& stretch : more) {
    if (std::find(all.begin(), all.end(), stretch) == all.end()) all.push_back(stretch);
  }
}

std::string field_of_provenance(const Json& provenance, const std::string& field) {
  std::vector<std::string> values;
  for (const Json& stretch : provenance) {
    const Json value = stretch.value(field, Json());
    if (value.is_string() && std::ranges::count(values, value.get<std::string>()) == 0)
      values.push_back(value);
  }
  return fmt::format("{}", fmt::join(values, "; "));
}

}  // namespace chainswarm
