// A command's arguments, by way of cxxopts.
#pragma once

#include <map>
#include <optional>

#include "host/config/sweep.hpp"

namespace chainswarm {

struct Option {
  std::string name;
  std::string value_name;  // empty for a switch
  std::string help;
};

class Arguments;

struct Command {
  std::string name;
  std::string usage;
  std::string purpose;
  std::size_t least_files;
  std::size_t most_files;
  std::vector<Option> options;    // --json and --help come with every command
  std::vector<std::string> keys;  // the configuration keys that it takes as flags
  int (*action)(const Arguments&);
  std::vector<std::string> examples;  // what follows its name
};

class Arguments {
 public:
  // `words` follow the command's name.
  Arguments(const Command& command, const std::vector<std::string>& words);

  [[nodiscard]] bool has(const std::string& option) const { return values_.contains(option); }
  [[nodiscard]] std::string text(const std::string& option) const { return values_.at(option); }
  [[nodiscard]] std::optional<std::uint64_t> count(const std::string& option) const;
  // From a millisecond to `most`.
  [[nodiscard]] double seconds(const std::string& option, double otherwise, double most) const;

  // The flags, over the first file if there is one.
  [[nodiscard]] Settings settings() const;

  // Whether there is a file, or a flag that describes a system or a scheme.
  [[nodiscard]] bool names_a_system() const;

  std::vector<std::string> files;
  Table flags;
  std::string help;
  std::string command_line;  // quoted for a shell

 private:
  std::map<std::string, std::string> values_;
};

std::string shell_word(const std::string& word);

}  // namespace chainswarm
