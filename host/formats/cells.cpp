#include "host/formats/cells.hpp"

#include <algorithm>
#include <utility>

#include "host/base/text.hpp"

namespace chainswarm {

// Semicolons and tabs come first, since they leave the comma free for decimals.
char separator_in(std::string_view line) {
  const auto has = [&](std::string_view part) { return line.find(part) != std::string_view::npos; };
  if (has(";")) return ';';
  if (has("|")) return '|';
  const Cells words = cells_of(line, ' ');
  const bool are_numbers = std::ranges::all_of(words, [](const std::string& word) {
    return number_in(word) && !word.ends_with(',') && !word.starts_with(',');
  });
  if (has("\t") && !has(",\t")) return are_numbers && has(" ") ? ' ' : '\t';
  return !has(",") || (are_numbers && words.size() > 1) ? ' ' : ',';
}

Cells cells_of(std::string_view line, char separator) {
  Cells cells(1);
  char closer = '\0';
  bool has_just_closed = false;
  for (const char letter : separator == ' ' ? trimmed(line) : line) {
    const bool parts = letter == separator || (separator == ' ' && letter == '\t');
    // Within quotes, two of them stand for one.
    if (std::exchange(has_just_closed, letter == '"' && closer == '"') && letter == '"')
      cells.back() += letter;
    if (letter == '"' && (closer == '\0' || closer == '"')) {
      closer = closer == '"' ? '\0' : '"';
    } else if (closer != '\0' || !parts) {
      const bool opens = closer == '\0' && (letter == '(' || letter == '[');
      if (opens && separator == ' ' && cells.size() > 1 && cells.back().empty()) {
        cells.pop_back();
        cells.back() += ' ';
      }
      if (letter == closer) closer = '\0';
      if (opens) closer = letter == '(' ? ')' : ']';
      cells.back() += letter == '\n' ? ' ' : letter;
    } else if (separator != ' ' || !cells.back().empty()) {
      cells.emplace_back();
    }
  }
  for (std::string& cell : cells) cell = std::string(trimmed(cell));
  while (cells.size() > 1 && cells.back().empty()) cells.pop_back();
  return cells;
}

std::optional<double> number_in(std::string_view cell) {
  if (const auto plain = parse_real(cell)) return plain;
  std::string spelled(cell);
  std::ranges::replace(spelled, ',', '.');
  constexpr std::string_view kMinusSign = "\u2212";
  for (std::size_t at = 0; (at = spelled.find(kMinusSign, at)) != std::string::npos;)
    spelled.replace(at, kMinusSign.size(), "-");
  return parse_data_number(spelled);
}

bool begins_with_failed_cell(std::string_view text) {
  return text.starts_with('#') &&
         std::ranges::any_of(split_words("#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL!"),
                             [&](std::string_view mark) { return text.starts_with(mark); });
}

bool is_gap(std::string_view cell) {
  return cell.empty() || begins_with_failed_cell(cell) ||
         std::ranges::count(split_words("na n/a null none - --"), lower_case(cell)) > 0;
}

}  // namespace chainswarm
