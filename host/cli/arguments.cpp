#include "host/cli/arguments.hpp"

// Its regular expressions are slow to compile, and overflow the stack on long arguments.
#define CXXOPTS_NO_REGEX
#include <cxxopts.hpp>
#include <span>

#include "generated/examples.hpp"
#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace chainswarm {
namespace {

// For a configuration that the manual names, in a folder that lacks it.
void refuse_unwritten_example(const std::filesystem::path& path) {
  std::error_code ignored;
  if (path.parent_path() != "configs" || std::filesystem::exists(path, ignored)) return;
  for (const auto& [name, text] : kExamples) {
    if (path.filename() == name)
      throw InputError("there is no {} here yet. `chainswarm examples` writes it.", path.string());
  }
}

Option option_of(const KeyInfo& key) {
  using enum KeyInfo::Type;
  const bool lists_words = key.type == kWord && !key.is_truth();
  const char* value_name = key.type == kCount ? "N" : (key.type == kReal ? "X" : "TEXT");
  if (key.type == kWord) value_name = lists_words ? "WORD" : "BOOL";
  return {flag_of(key), value_name,
          fmt::format("{}{} ({})", key.help,
                      lists_words ? fmt::format(": {}", fmt::join(key.words, ", ")) : "",
                      key.otherwise)};
}

// As for keys, neither letter case nor _ for - matters in the name of a flag.
std::string respelled(std::string word) {
  if (!word.starts_with("--")) return word;
  const std::size_t end = std::min(word.find('='), word.size());
  std::string name = lower_case(word.substr(0, end));
  std::ranges::replace(name, '_', '-');
  return word.replace(0, end, name);
}

cxxopts::ParseResult parse_flags(cxxopts::Options& parser, std::span<const std::string> words) {
  std::vector<std::string> spelled{"chainswarm"};
  std::ranges::transform(words, std::back_inserter(spelled), respelled);
  std::vector<const char*> pointers;
  for (const std::string& word : spelled) pointers.push_back(word.c_str());
  try {
    return parser.allow_unrecognised_options().parse(static_cast<int>(pointers.size()),
                                                     pointers.data());
  } catch (const cxxopts::exceptions::missing_argument&) {
    throw InputError("{} needs a value. Give one after it.", excerpt(words.back()));
  } catch (const cxxopts::exceptions::exception& error) {
    throw InputError("{}. A flag such as --json takes no value.", excerpt(error.what()));
  }
}

// A word that no option has taken must be a file.
void refuse_stray(const std::string& word, const Command& command,
                  const std::vector<std::string>& options) {
  if (parse_real(word) && !std::filesystem::exists(word))
    throw InputError(
        "{0} follows a flag that has its value already. Write a sweep with commas, as in 1,{0}.",
        excerpt(word));
  if (!word.starts_with('-')) return;
  const std::string name = word.substr(0, word.find('='));
  throw InputError("{} has no option {}.{} `chainswarm {} --help` lists them.", command.name,
                   excerpt(name), suggestion(name, options, "--"), command.name);
}

}  // namespace

Arguments::Arguments(const Command& command, const std::vector<std::string>& words) {
  cxxopts::Options parser("chainswarm " + command.name, command.purpose + "\n");
  parser.custom_help(command.usage).set_width(100);
  std::vector<std::string> options;
  std::vector<std::string> groups{""};
  const auto add = [&](const std::string& group, const Option& option) {
    options.push_back(option.name);
    if (groups.back() != group) groups.push_back(group);
    if (option.value_name.empty()) {
      parser.add_options(group)(option.name == "help" ? "h,help" : option.name, option.help);
    } else {
      parser.add_options(group)(option.name == "output" ? "o,output" : option.name, option.help,
                                cxxopts::value<std::string>(), option.value_name);
    }
  };
  for (const Option& option : command.options) add("", option);
  add("", {"json", "", "print one JSON document"});
  add("", {"help", "", "print this help"});
  for (const KeyInfo& key : all_keys()) {
    if (std::ranges::count(command.keys, key.name) > 0) add(title_of(key.group), option_of(key));
  }
  help = parser.help(groups) + "\nExamples:\n";
  for (const std::string& example : command.examples)
    help += fmt::format("  chainswarm {} {}\n", command.name, example);

  const auto end_of_flags = std::ranges::find(words, "--");
  const cxxopts::ParseResult parsed = parse_flags(parser, {words.begin(), end_of_flags});
  files = parsed.unmatched();
  for (const std::string& word : files) refuse_stray(word, command, options);
  if (end_of_flags != words.end()) files.insert(files.end(), end_of_flags + 1, words.end());
  for (const cxxopts::KeyValue& argument : parsed.arguments()) {
    if (!values_.emplace(argument.key(), argument.value()).second) {
      throw InputError("--{} is given twice. Keep one; a sweep is written as 1,2.", argument.key());
    }
    for (const KeyInfo& key : all_keys()) {
      if (flag_of(key) == argument.key() && std::ranges::count(command.keys, key.name) > 0)
        flags.push_back(parse_flag(key, argument.value()));
    }
  }
  if (!has("help") && (files.size() < command.least_files || files.size() > command.most_files)) {
    throw InputError("{}. Usage: chainswarm {} {}",
                     files.size() < command.least_files
                         ? "a file is missing"
                         : fmt::format("'{}' is one argument too many", excerpt(files.back())),
                     command.name, command.usage);
  }
  command_line = "chainswarm " + command.name;
  for (const std::string& word : words) command_line += " " + shell_word(word);
}

std::optional<std::uint64_t> Arguments::count(const std::string& option) const {
  if (!has(option)) return std::nullopt;
  if (const auto value = parse_count(text(option))) return value;
  throw InputError("--{} cannot be '{}'. It must be a whole number, from 0.", option,
                   excerpt(text(option)));
}

double Arguments::seconds(const std::string& option, double otherwise, double most) const {
  const KeyInfo key({}, {.name = option,
                         .member = {KeyInfo::Type::kReal},
                         .least = 1e-3,
                         .most = most,
                         .help = "",
                         .otherwise = "none"});
  return has(option) ? parse_value(key, text(option), "--" + option).get<double>() : otherwise;
}

Settings Arguments::settings() const {
  if (!files.empty()) refuse_unwritten_example(files.front());
  Settings settings = files.empty() ? Settings{} : read_settings(files.front());
  settings.flags = flags;
  settings.inherits = has("inherit");
  if (has("start-name")) settings.start_name = text("start-name");
  for (const Setting& flag : flags) {
    const std::string option = flag_of(find_key(flag.key, flag.where)) + "-name";
    if (flag.key.ends_with("table") && has(option))
      settings.table_names[flag.values.front()] = text(option);
  }
  return settings;
}

bool Arguments::names_a_system() const {
  return !files.empty() || std::ranges::any_of(flags, [](const Setting& flag) {
    return find_key(flag.key, flag.where).group <= KeyInfo::Group::kScheme;
  });
}

std::string shell_word(const std::string& word) {
  const auto harmless = [](unsigned char letter) {
    return std::isalnum(letter) != 0 ||
           std::string_view("-_./,=:+").find(static_cast<char>(letter)) != std::string_view::npos;
  };
  if (!word.empty() && std::ranges::all_of(word, harmless)) return word;
  std::string quoted = "'";
  for (const char letter : word)
    quoted += letter == '\'' ? std::string("'\\''") : std::string(1, letter);
  return quoted + "'";
}

}  // namespace chainswarm
