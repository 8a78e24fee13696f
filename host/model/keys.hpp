// The configuration keys: one table, behind the TOML reader, the flags and the help.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "host/base/json.hpp"

namespace chainswarm {

struct KeyInfo {
  enum class Type : std::uint8_t { kWord, kCount, kReal, kText, kNumbers, kSites, kWords };

  enum class Group : std::uint8_t { kSystem, kScheme, kSampling, kMachine };

  std::string name;
  Group group;
  Type type;
  std::vector<std::string> words;  // the choices, or what may stand in place of a number
  double least;
  double most;
  std::string help;
  std::string otherwise;   // the default: a value, or how one is chosen
  const char* scope = "";  // what it applies to, if only some rows of the table name it
  bool whole_run = false;  // one value for the whole command, rather than one for each case

  // Its value is a list, which is no sweep.
  [[nodiscard]] bool is_list() const {
    return type == Type::kNumbers || type == Type::kSites || type == Type::kWords;
  }
  [[nodiscard]] bool is_size_list() const {
    return is_list() && type != Type::kWords && !name.starts_with("pair_");
  }
  // It says how to read a file, and so holds for that file alone.
  [[nodiscard]] bool is_about_reading() const {
    return name.ends_with("_unit") || name == "ignore";
  }
  // Its value names a file.
  [[nodiscard]] bool is_path() const { return name == "start" || name.ends_with("table"); }
  // A start says what it is, by its box and its sites.
  [[nodiscard]] bool is_in_positions() const {
    return name == "start" || name == "particles" || name.ends_with("density") ||
           name == "aspect" || name == "polydispersity" || is_size_list();
  }
  [[nodiscard]] bool is_truth() const { return !words.empty() && words.front() == "true"; }
};

const std::vector<KeyInfo>& all_keys();

// Accepts any letter case, and - for _. `where` begins the message about an unknown key.
const KeyInfo& find_key(std::string_view name, const std::string& where);

// The value, checked and in its canonical spelling.
Json parse_value(const KeyInfo& key, std::string_view text, const std::string& where);

std::string flag_of(const KeyInfo& key);
const char* title_of(KeyInfo::Group group);

}  // namespace chainswarm
