#include "host/store/live_status.hpp"

#include <unistd.h>

#include <fstream>

#include "host/base/errors.hpp"
#include "host/store/output_file.hpp"

namespace chainswarm {
namespace fs = std::filesystem;
namespace {

// It allows for the clocks of two nodes, and for a slow file server.
constexpr std::time_t kSecondsToSeemDead = 30;

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

void put_line(const fs::path& path, const std::string& line) {
  const fs::path partial = path.string() + ".partial";
  std::error_code ignored;
  if ((std::ofstream(partial) << line << '\n').flush()) fs::rename(partial, path, ignored);
}

}  // namespace

std::optional<LiveStatus> read_live_status(const fs::path& output) {
  std::ifstream file(beside(output, ".status"));
  const Json told = Json::parse(file, nullptr, false);
  if (!told.is_object() ||
      std::time(nullptr) - told.value("time", std::time_t{}) > kSecondsToSeemDead ||
      (told.at("host") == host_name() && !may_be_held(output)))
    return std::nullopt;
  return LiveStatus{Overview::from_json(told.at("overview")), told.at("running"), told.at("ranks"),
                    told.at("host")};
}

void ask_to_drop(const fs::path& output, const CaseList& cases) {
  put_line(beside(output, ".drop"), case_list_text(cases, ","));
}

LiveFiles::LiveFiles(fs::path output) : output_(std::move(output)) { remove_all(); }

void LiveFiles::remove_all() const {
  std::error_code ignored;
  for (const char* ending : {".status", ".status.partial", ".drop"})
    fs::remove(beside(output_, ending), ignored);
}

void LiveFiles::tell(const LiveStatus& status) const {
  put_line(beside(output_, ".status"), to_text({{"time", std::time(nullptr)},
                                                {"host", host_name()},
                                                {"ranks", status.ranks},
                                                {"running", status.running},
                                                {"overview", status.overview.to_json()}}));
}

CaseList LiveFiles::take_drops(std::size_t cases) const {
  const fs::path path = beside(output_, ".drop");
  std::string line;
  if (!std::getline(std::ifstream(path), line)) return {};
  std::error_code ignored;
  fs::remove(path, ignored);
  try {
    return parse_case_list(line, cases, path.string());
  } catch (const InputError&) {
    return {};
  }
}

}  // namespace chainswarm
