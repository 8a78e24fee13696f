// The configuration keys: one table, behind the TOML reader, the flags and the help.
#pragma once

#include <functional>
#include <string>
#include <string_view>
#include <vector>

#include "host/base/json.hpp"

namespace chainswarm {

struct Spec;

// How a key's value gets into a case, and out again.
struct KeyMember {
  enum class Type : std::uint8_t {
    kWord,
    kCount,
    kReal,
    kText,
    kNumbers,
    kSites,
    kVertices,
    kWords
  };

  Type type;
  std::vector<std::string> words = {};  // the choices, or what may stand in place of a number
  // Both are empty if the key is for the whole run. `get` gives null if the case has no value.
  std::function<void(Spec&, const Json&)> set = {};
  std::function<Json(const Spec&)> get = {};
};

struct KeyRow {
  enum Trait : std::uint8_t {
    kNoTrait = 0,
    kNotInRandomKey = 1,  // it repeats another key, is tuned, or only says where the system is from
    kLeftOpen = 2,    // unless it is given, it follows from the pilot, the machine or the samples
    kOffAtFirst = 4,  // its default turns it off, and a summary then does not show it
    kPath = 8,
    kAboutReading = 16,  // of a file, and so it holds for that file alone
    kInPositions = 32,   // a start says what it is, by its box and its sites
    kSize = 64,          // but only up to its unit of length
    kNotAnnealed = 128,  // it is about samples in time, which annealing has none of
  };

  std::string name;
  KeyMember member;
  double least = 0;
  double most = 0;
  // Words in place of a number. One that stands for null leaves the choice to the program.
  std::vector<std::pair<std::string, Json>> stand_ins = {};
  std::string help;
  std::string otherwise = {};  // how the default is chosen, unless it is just that of Spec
  const char* scope = "";      // what it applies to, in words, if not to every case
  // The same as a test. With a scope but no test, the shape, potential or move must name the key.
  bool (*applies)(const Spec&) = nullptr;
  const char* rival = "";  // another way to say the same. Where one overrides, the other goes.
  unsigned traits = kNoTrait;
};

struct KeyInfo : KeyRow {
  using Type = KeyMember::Type;
  enum class Group : std::uint8_t { kSystem, kScheme, kSampling, kMachine };

  Group group;
  Type type;
  std::vector<std::string> words;
  Json usual;  // its value in a Spec of which nothing is given

  KeyInfo(Group of, KeyRow row);

  [[nodiscard]] bool is(Trait trait) const { return (traits & trait) != 0; }
  // It has one value for the whole command, rather than one for each case.
  [[nodiscard]] bool is_for_whole_run() const { return !member.set; }
  // Its value is a list, which is no sweep.
  [[nodiscard]] bool is_list() const {
    return type == Type::kNumbers || type == Type::kWords || has_rows();
  }
  [[nodiscard]] bool has_rows() const { return type == Type::kSites || type == Type::kVertices; }
  [[nodiscard]] bool is_truth() const { return !words.empty() && words.front() == "true"; }

  // With the stand-ins. The value must have been checked.
  void set(Spec& spec, const Json& value) const;
  [[nodiscard]] Json value_in(const Spec& spec) const;
};

// The table is in key_table.cpp.
const std::vector<KeyInfo>& all_keys();

// Accepts any letter case, and - for _. `where` begins the message about an unknown key.
const KeyInfo& find_key(std::string_view name, const std::string& where);

// The value, checked and in its canonical spelling.
Json parse_value(const KeyInfo& key, std::string_view text, const std::string& where);

// A value as a flag would have it.
std::string as_typed(const Json& value);

std::string flag_of(const KeyInfo& key);
const char* title_of(KeyInfo::Group group);

}  // namespace chainswarm
