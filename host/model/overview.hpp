// How far a sweep is, in few enough bytes to write often and to read at once.
#pragma once

#include <map>
#include <optional>
#include <vector>

#include "host/base/case_lists.hpp"
#include "host/base/json.hpp"

namespace chainswarm {

struct Overview {
  std::vector<std::string> statuses;  // by CaseState::status
  std::optional<double> seconds_left;

  [[nodiscard]] Json to_json() const {
    std::map<std::string, CaseList> by_status;
    for (std::size_t index = 0; index < statuses.size(); ++index)
      by_status[statuses[index]].insert(index);
    Json json{{"cases", statuses.size()},
              {"seconds_left", seconds_left ? Json(*seconds_left) : Json()}};
    for (const auto& [status, indices] : by_status)
      json["status"][status] = case_list_text(indices, ",");
    return json;
  }

  static Overview from_json(const Json& json) {
    Overview read{std::vector<std::string>(json.at("cases").get<std::uint16_t>()), {}};
    if (json.at("seconds_left").is_number()) read.seconds_left = json["seconds_left"].get<double>();
    for (const auto& [status, list] : json.at("status").items()) {
      for (const std::size_t index :
           parse_case_list(list.get<std::string>(), read.statuses.size(), status))
        read.statuses[index] = status;
    }
    return read;
  }
};

// Whether a case of this status is still owed some work.
inline bool is_waiting(const std::string& status) {
  return status != "finished" && status != "astray" && status != "dropped";
}

}  // namespace chainswarm
