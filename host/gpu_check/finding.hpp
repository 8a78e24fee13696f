// What the process of a step tells check-gpu: a line for each finding, among any other output.
#pragma once

#include <optional>

#include "host/base/json.hpp"

namespace chainswarm {

struct Finding {
  enum Kind : std::uint8_t {
    kBegun,     // a check, so that a crash or a hang can be put down to it
    kPass,      // one of many alike, which the report only counts
    kMeasured,  // a pass with figures
    kFail,
    kNotRun,
    kNote
  };

  Kind kind;
  std::string name;
  std::string detail{};

  static constexpr std::string_view kMark = "finding ";

  [[nodiscard]] bool has_passed() const { return kind == kPass || kind == kMeasured; }
  [[nodiscard]] const char* word() const {
    return std::array{"begun", "pass", "pass", "FAIL", "not run", "note"}[kind];
  }

  [[nodiscard]] std::string line() const {
    return std::string(kMark) + to_text(Json::array({kind, name, detail}));
  }
  // Empty for any other line, and for one that a kill has cut.
  static std::optional<Finding> in(const std::string& line) {
    if (!line.starts_with(kMark)) return std::nullopt;
    const Json fields = Json::parse(line.substr(kMark.size()), nullptr, false);
    if (!fields.is_array()) return std::nullopt;
    return Finding{fields.at(0), fields.at(1), fields.at(2)};
  }
};

}  // namespace chainswarm
