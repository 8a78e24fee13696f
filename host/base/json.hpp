#pragma once

#include <nlohmann/json.hpp>

namespace chainswarm {

using Json = nlohmann::ordered_json;

// Bytes that are not UTF-8, as a file name can have, are replaced rather than refused.
inline std::string to_text(const Json& json, int indent = -1) {
  return json.dump(indent, ' ', false, Json::error_handler_t::replace);
}

}  // namespace chainswarm
