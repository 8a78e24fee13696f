// What the user wrote, in a TOML file and as flags, before it is expanded into cases.
#pragma once

#include <filesystem>
#include <map>
#include <string>
#include <vector>

#include "host/model/keys.hpp"
#include "host/model/tabulated.hpp"

namespace chainswarm {

struct Setting {
  std::string key;
  std::vector<Json> values;  // more than one is a sweep
  std::string where;         // "FILE line 3" or "--flag"
};

// In the order written. A later table overrides an earlier one, key by key.
using Table = std::vector<Setting>;

struct Settings {
  Table top;
  std::vector<Table> cases;
  Table flags;
  std::string text;        // of the file, to store with the result
  bool inherits = false;   // the keys that are not given, from the result that `start` names
  std::string start_name;  // what to call a start that is a temporary file
  std::map<std::string, std::string> table_names;  // the same for tables, by their paths
  std::map<std::string, Knots> tables;             // that are in no file, by name
};

// `path` names the file in messages, and anchors a relative `start`.
Settings parse_settings(const std::string& text, const std::filesystem::path& path);
Settings read_settings(const std::filesystem::path& path);

Setting parse_flag(const KeyInfo& key, const std::string& text);

}  // namespace chainswarm
