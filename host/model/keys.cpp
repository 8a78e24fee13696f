#include "host/model/keys.hpp"

#include <algorithm>
#include <cmath>
#include <set>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/model/spec.hpp"

namespace chainswarm {
namespace {

// So that ECMC+Met, ecmc_met and ecmc-met are one word.
std::string bare_word(std::string_view text) {
  std::string word = lower_case(trimmed(text));
  std::erase_if(word, [](char letter) { return letter == '-' || letter == '_' || letter == '+'; });
  return word;
}

std::string expectation(const KeyInfo& key) {
  const std::string words = fmt::format("{}", fmt::join(key.words, ", "));
  if (key.type == KeyInfo::Type::kWord) return "one of " + words;
  const std::string range =
      key.type == KeyInfo::Type::kCount
          ? fmt::format(
                "a whole number from {:.0f} to {}", key.least,
                key.most < 0x1p64 ? static_cast<std::uint64_t>(key.most) : ~std::uint64_t{0})
          : fmt::format("a number from {:g} to {:g}", key.least, key.most);
  return key.words.empty() ? range : range + ", or " + words;
}

std::string hint(const KeyInfo& key, std::string_view text) {
  if (key.type == KeyInfo::Type::kWord) {
    return suggestion(text, key.words);
  }
  if (text.find(',') != std::string_view::npos) {
    return " Write decimals with a point, not a comma, and a list as [1, 2].";
  }
  const auto number = parse_real(text);
  if (key.name == "pressure" && number && *number <= 0)
    return " Unless it is positive, the box expands without end.";
  if ((key.name == "density" || key.name == "target_error") && number && *number > key.most &&
      *number < 100) {
    return fmt::format(" It is a fraction: for {:g}%, write {:g}.", *number, *number / 100);
  }
  return suggestion(text, key.words);
}

}  // namespace

KeyInfo::KeyInfo(Group of, KeyRow row)
    : KeyRow(std::move(row)), group(of), type(member.type), words(member.words) {
  for (const auto& stand_in : stand_ins) words.push_back(stand_in.first);
  if (member.get) usual = value_in(Spec{});
  if (otherwise.empty())
    otherwise =
        usual.is_number_float() ? fmt::format("{:g}", usual.get<double>()) : as_typed(usual);
}

void KeyInfo::set(Spec& spec, const Json& value) const {
  for (const auto& [word, number] : stand_ins) {
    if (value != word) continue;
    if (!number.is_null()) member.set(spec, number);
    return;
  }
  member.set(spec, value);
}

// A number that is out of range could not be given again, so its word stands for it.
Json KeyInfo::value_in(const Spec& spec) const {
  Json value = member.get(spec);
  for (const auto& [word, number] : stand_ins) {
    if (value.is_number() && value == number &&
        (value.get<double>() < least || value.get<double>() > most))
      return word;
  }
  return value;
}

std::string as_typed(const Json& value) {
  if (!value.is_array()) return value.is_string() ? value.get<std::string>() : to_text(value);
  std::vector<std::string> parts;
  for (const Json& part : value)
    parts.push_back(part.is_number() ? fmt::format("{}", part.get<double>()) : as_typed(part));
  return fmt::format("{}",
                     fmt::join(parts, !value.empty() && value.front().is_array() ? ";" : ","));
}

const KeyInfo& find_key(std::string_view name, const std::string& where) {
  if (const auto exact = std::ranges::find(all_keys(), name, &KeyInfo::name);
      exact != all_keys().end())
    return *exact;
  std::vector<std::string> names;
  for (const KeyInfo& key : all_keys()) {
    if (bare_word(key.name) == bare_word(name)) return key;
    names.push_back(key.name);
  }
  throw InputError("{}: there is no key '{}'.{} `chainswarm run --help` lists them.", where,
                   excerpt(name), suggestion(name, names, "'", "'"));
}

Json parse_value(const KeyInfo& key, std::string_view text, const std::string& where) {
  if (key.type == KeyInfo::Type::kText) return std::string(text);
  if (key.type == KeyInfo::Type::kSites) return text_of(parse_sites(text, where));
  if (key.type == KeyInfo::Type::kVertices) return text_of(parse_vertices(text, where));
  if (key.type == KeyInfo::Type::kWords) {
    KeyInfo one = key;
    one.type = KeyInfo::Type::kWord;
    std::set<std::string> words;
    for (const std::string_view word : split(text, ','))
      words.insert(parse_value(one, word, where).get<std::string>());
    return fmt::format("{}", fmt::join(words, ","));
  }
  if (key.type == KeyInfo::Type::kNumbers)
    return text_of(parse_numbers(text, key.least, key.most, where + ": " + key.name));
  for (const std::string& word : key.words) {
    if (bare_word(word) == bare_word(text) && !trimmed(text).starts_with('-')) {
      return word == "true" || word == "false" ? Json(word == "true") : Json(word);
    }
  }
  const auto in_range = [&](double value) { return value >= key.least && value <= key.most; };
  if (key.type == KeyInfo::Type::kCount) {
    const auto count = parse_count(text);
    if (count && in_range(static_cast<double>(*count))) return *count;
  } else if (key.type == KeyInfo::Type::kReal) {
    const auto real = parse_real(text);
    if (real && in_range(*real)) return *real;
  }
  throw InputError("{}: {} cannot be '{}'. It must be {}.{}", where, key.name, excerpt(text),
                   expectation(key), hint(key, text));
}

std::string flag_of(const KeyInfo& key) {
  std::string flag = key.name;
  std::ranges::replace(flag, '_', '-');
  return flag;
}

const char* title_of(KeyInfo::Group group) {
  using enum KeyInfo::Group;
  if (group == kSystem) return "System";
  if (group == kScheme) return "Scheme";
  return group == kSampling ? "Sampling" : "Machine";
}

}  // namespace chainswarm
