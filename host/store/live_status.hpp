// What a run tells other processes while it is alive, and what they can ask of it. Both go by small
// files beside OUT, which other nodes see too.
#pragma once

#include <filesystem>

#include "host/model/overview.hpp"

namespace chainswarm {

struct LiveStatus {
  Overview overview;
  Json running = Json::array();  // for each such case: case, phase and share
  int ranks = 1;
  std::string host = {};
};

// Nothing unless a run is alive.
std::optional<LiveStatus> read_live_status(const std::filesystem::path& output);
// The request may be lost, so repeat it until the file shows it done.
void ask_to_drop(const std::filesystem::path& output, const CaseList& cases);

// The run's end of both. No failure here is worth stopping for.
class LiveFiles {
 public:
  explicit LiveFiles(std::filesystem::path output);
  LiveFiles(const LiveFiles&) = delete;
  LiveFiles& operator=(const LiveFiles&) = delete;
  ~LiveFiles() { remove_all(); }

  // Call it every second or two.
  void tell(const LiveStatus& status) const;
  [[nodiscard]] CaseList take_drops(std::size_t cases) const;

 private:
  void remove_all() const;

  std::filesystem::path output_;
};

}  // namespace chainswarm
