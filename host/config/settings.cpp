#include "host/config/settings.hpp"

#include <toml++/toml.h>

#include <algorithm>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/model/lattices.hpp"

namespace chainswarm {
namespace {

bool is_digit(char letter) { return letter >= '0' && letter <= '9'; }

// TOML wants true, false, inf and nan in lower case, and plain spaces. Outside strings and
// comments, letter case carries nothing else, since keys ignore it too.
std::string forgiving_toml(std::string_view text) {
  std::string result;
  char closer = '\0';
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char letter = text[i];
    if (closer != '\0') {
      result += letter;
      if (closer == '"' && letter == '\\' && i + 1 < text.size()) result += text[++i];
      if (letter == closer || letter == '\n') closer = '\0';
    } else if (text.substr(i, 2) == "\xC2\xA0") {
      result += ' ';
      ++i;
    } else {
      result += lower_case(text.substr(i, 1));
      if (letter == '"' || letter == '\'') closer = letter;
      if (letter == '#') closer = '\n';
    }
  }
  return result;
}

std::string syntax_remedy(std::string_view line) {
  line = line.substr(0, line.find('#'));
  if (line.find("\xE2\x80") != std::string_view::npos) {
    return "Replace typographic quotes and dashes with plain ones.";
  }
  if (line.find('\\') != std::string_view::npos) return "Put a path with \\ in 'single quotes'.";
  for (std::size_t i = 1; i + 1 < line.size(); ++i) {
    if (line[i] == ',' && is_digit(line[i - 1]) && line.find('[') == std::string_view::npos) {
      return "Write decimals with a point, not a comma, and a list as [1, 2].";
    }
  }
  return R"(Write each key once, as key = 0.5, key = "word" or key = [1, 2].)";
}

// In a list, 0,5 is two numbers, and the complaint about one of them would puzzle.
std::vector<Json> parse_list(const KeyInfo& key, const std::vector<std::string>& texts,
                             const std::string& where) {
  if (texts.empty())
    throw InputError("{}: the list for {} is empty. Give it a value.", where, key.name);
  std::vector<Json> values;
  if (key.is_list())
    return {
        parse_value(key, fmt::format("{}", fmt::join(texts, key.has_rows() ? ";" : ",")), where)};
  if (key.name == "gpus") return {fmt::format("{}", fmt::join(texts, ","))};
  if (key.is_for_whole_run() && texts.size() > 1) {
    throw InputError("{}: {} cannot be swept. Give one value, with a point for decimals.", where,
                     key.name);
  }
  const bool all_digits = std::ranges::all_of(texts, [](const std::string& text) {
    return !text.empty() && std::ranges::all_of(text, is_digit);
  });
  try {
    for (const std::string& text : texts) {
      if (!values.empty() && all_digits && text.size() > 1 && text[0] == '0') {
        throw InputError("{}: {} has the value '{}'.", where, key.name, excerpt(text));
      }
      values.push_back(parse_value(key, text, where));
    }
  } catch (const InputError& error) {
    if (texts.size() == 1 || !all_digits) throw;
    throw InputError(
        "{} A comma separates the values of a sweep: write decimals with a point, and thousands "
        "without a separator.",
        error.what());
  }
  return values;
}

std::string scalar_text(const toml::node& node, const KeyInfo& key, const std::string& where) {
  if (const auto* text = node.as_string()) return text->get();
  if (const auto* integer = node.as_integer()) return std::to_string(integer->get());
  if (const auto* real = node.as_floating_point()) return fmt::format("{}", real->get());
  if (const auto* disk = node.as_array(); disk != nullptr && key.has_rows()) {
    std::vector<std::string> numbers;
    for (const toml::node& item : *disk)
      numbers.push_back(item.is_array() ? "[]" : scalar_text(item, key, where));
    return fmt::format("{}", fmt::join(numbers, ","));
  }
  if (const auto* truth = node.as_boolean()) return truth->get() ? "true" : "false";
  throw InputError("{}: {} must be a number, a word in quotes, or one list of them.", where,
                   key.name);
}

Table read_table(const toml::table& table, const std::filesystem::path& path, bool top) {
  std::vector<std::pair<std::string, const toml::node*>> entries;
  for (const auto& [name, node] : table) entries.emplace_back(name.str(), &node);
  std::ranges::sort(entries, {}, [](const auto& entry) {
    const toml::source_position place = entry.second->source().begin;
    return std::pair(place.line, place.column);
  });

  Table settings;
  for (const auto& [name, node] : entries) {
    if (top && name == "case" && node->is_array_of_tables()) continue;
    const std::string where = fmt::format("{} line {}", path.string(), node->source().begin.line);
    if (node->is_table() || node->is_array_of_tables()) {
      throw InputError("{}: [{}] is not allowed. Keys stand at the top, or under [[case]].", where,
                       excerpt(name));
    }
    const KeyInfo& key = find_key(name, where);
    if (key.is_for_whole_run() && !top) {
      throw InputError("{}: {} holds for the whole run. Move it above the first [[case]].", where,
                       key.name);
    }
    if (std::ranges::count(settings, key.name, &Setting::key) > 0) {
      throw InputError("{}: {} is given twice. Keep one.", where, key.name);
    }
    std::vector<std::string> texts;
    if (const auto* list = node->as_array()) {
      if (key.is_list() && key.type != KeyInfo::Type::kWords && list->size() > 1 &&
          list->front().is_string()) {
        throw InputError("{}: {} is one value, and cannot be swept. Give each in a [[case]].",
                         where, key.name);
      }
      for (const toml::node& item : *list) texts.push_back(scalar_text(item, key, where));
    } else {
      texts.push_back(scalar_text(*node, key, where));
    }
    if (key.is(KeyInfo::kPath)) {
      for (std::string& text : texts) {
        std::error_code ignored;
        const std::filesystem::path beside = path.parent_path() / text;
        if (key.name != "start" || !is_word_for_a_start(text) ||
            std::filesystem::is_regular_file(beside, ignored))
          text = beside.string();
      }
    }
    settings.push_back({key.name, parse_list(key, texts, where), where});
  }
  return settings;
}

}  // namespace

Settings parse_settings(const std::string& text, const std::filesystem::path& path) {
  toml::table document;
  try {
    document = toml::parse(forgiving_toml(text));
  } catch (const toml::parse_error& error) {
    const auto lines = split(text, '\n');
    const std::size_t number = std::clamp<std::size_t>(error.source().begin.line, 1, lines.size());
    throw InputError("{} line {}: cannot read '{}' ({}). {}", path.string(), number,
                     excerpt(lines[number - 1]), error.description(),
                     syntax_remedy(lines[number - 1]));
  }
  Settings settings;
  settings.text = text;
  settings.top = read_table(document, path, true);
  if (const auto* cases = document["case"].as_array()) {
    for (const toml::node& table : *cases) {
      settings.cases.push_back(read_table(*table.as_table(), path, false));
    }
  }
  return settings;
}

Settings read_settings(const std::filesystem::path& path) {
  return parse_settings(read_text_file(path, std::size_t{1} << 20U), path);
}

Setting parse_flag(const KeyInfo& key, const std::string& text) {
  std::vector<std::string> texts;
  if (key.type == KeyInfo::Type::kText || key.is_list()) {
    texts.push_back(text);
  } else {
    for (const std::string_view part : split(text, ',')) texts.emplace_back(trimmed(part));
  }
  const std::string where = "--" + flag_of(key);
  return {key.name, parse_list(key, texts, where), where};
}

}  // namespace chainswarm
