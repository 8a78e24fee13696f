#include "host/config/series_file.hpp"

#include <algorithm>
#include <span>

#include "host/base/bytes.hpp"
#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace chainswarm {
namespace {

// Semicolons and tabs come first, since they leave the comma free for decimals.
std::vector<std::string> cells_of(std::string_view line) {
  const bool loose =
      line.find(',') == std::string_view::npos && line.find(';') == std::string_view::npos;
  char separator = ',';
  if (line.find('\t') != std::string_view::npos && line.find(",\t") == std::string_view::npos)
    separator = '\t';
  if (line.find(';') != std::string_view::npos) separator = ';';
  std::vector<std::string> cells;
  for (std::string_view cell : loose ? split_words(line) : split(line, separator)) {
    cell = trimmed(cell);
    if (cell.size() > 1 && cell.front() == '"' && cell.back() == '"')
      cell = cell.substr(1, cell.size() - 2);
    cells.emplace_back(cell);
    if (separator != ',') std::ranges::replace(cells.back(), ',', '.');
  }
  if (cells.size() > 1 && cells.back().empty()) cells.pop_back();
  return cells;
}

// pandas names its columns 0, 1, 2 ...
bool counts_from_zero(std::span<const std::string> cells) {
  for (std::size_t i = 0; i < cells.size(); ++i) {
    if (cells[i] != std::to_string(i)) return false;
  }
  return true;
}

// A spreadsheet's mark for a failed formula looks like a comment, but is a gap in the data.
bool begins_with_failed_cell(std::string_view text) {
  return std::ranges::any_of(split_words("#N/A #DIV/0! #VALUE! #REF! #NAME? #NUM! #NULL!"),
                             [&](std::string_view mark) { return text.starts_with(mark); });
}

// A header has words where data would have numbers, or pandas' nameless index. "NA" is a gap.
bool is_header(std::span<const std::string> cells) {
  return (cells.front().empty() && counts_from_zero(cells.subspan(1))) ||
         std::ranges::none_of(cells, [](const std::string& cell) {
           return parse_data_number(cell) || lower_case(cell) == "na" ||
                  begins_with_failed_cell(cell);
         });
}

bool is_evenly_rising(const std::vector<double>& rows, std::size_t columns) {
  const double step = rows[columns] - rows[0];
  for (std::size_t i = columns; i < rows.size(); i += columns) {
    if (!(std::abs(rows[i] - rows[i - columns] - step) < 1e-3 * step)) return false;
  }
  return true;
}

Series parse_columns(std::string_view text, const std::string& name,
                     std::vector<std::string>& notes) {
  std::vector<double> rows;
  std::size_t columns = 0;
  bool may_be_names = false;
  for (std::size_t number = 1; !text.empty(); ++number) {
    std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    const std::size_t comment = std::min(line.size(), line.find('#'));
    line = trimmed(begins_with_failed_cell(line.substr(comment)) ? line : line.substr(0, comment));
    if (line.find_first_not_of(",; \t") == std::string_view::npos ||
        line.find_first_of("%@!") == 0 || line.starts_with("//"))
      continue;
    const std::vector<std::string> cells = cells_of(line);
    if (rows.empty() && is_header(cells)) continue;
    if (rows.empty()) columns = cells.size();
    if (cells.size() != columns) {
      throw InputError(
          "{} line {}: there are {} columns here, but {} above. Every chain needs the same length, "
          "and decimals a point.",
          name, number, cells.size(), columns);
    }
    if (rows.empty()) {
      may_be_names = counts_from_zero(cells);
    } else if (std::exchange(may_be_names, false) && line.find('.') != std::string_view::npos) {
      rows.clear();
    }
    for (const std::string& cell : cells) {
      const auto value = parse_data_number(cell);
      if (!value || !std::isfinite(*value))
        throw InputError("{} line {}: {}", name, number, not_a_number(cell));
      rows.push_back(*value);
    }
  }
  if (rows.empty())
    throw InputError("{} has no numbers. Give a column of them for each chain.", name);

  const std::size_t samples = rows.size() / columns;
  const std::size_t first = columns > 1 && samples > 3 && is_evenly_rising(rows, columns) ? 1 : 0;
  if (first == 1)
    notes.emplace_back("The first column rises evenly, so it was taken for the time and left out.");
  Series series{columns - first, samples, 1, {}};
  for (std::size_t column = first; column < columns; ++column) {
    for (std::size_t i = column; i < rows.size(); i += columns) series.values.push_back(rows[i]);
  }
  return series;
}

// The header is a Python dictionary. This gives what lies between the next `open` and `close`.
std::string_view npy_field(std::string_view header, std::string_view key, char open, char close) {
  header.remove_prefix(std::min(header.size(), header.find(key)));
  header.remove_prefix(std::min(header.size(), header.find(':')));
  header.remove_prefix(std::min(header.size(), std::min(header.size(), header.find(open)) + 1));
  return header.substr(0, header.find(close));
}

Series parse_npy(const Bytes& bytes, const std::string& name) {
  const std::size_t length_size = bytes.text(6, 1) == "\x01" ? 2 : 4;
  const std::string_view header = bytes.text(8 + length_size, bytes.whole(8, length_size));
  const std::string_view type = npy_field(header, "'descr'", '\'', '\'');
  const std::vector<std::string_view> known =
      split_words("f4 f8 c8 c16 b1 i1 i2 i4 i8 u1 u2 u4 u8");
  if (type.empty() || std::ranges::count(known, type.substr(1)) == 0) {
    throw InputError("{} holds values of the type '{}'. Save it as float64 or complex128.", name,
                     excerpt(type));
  }
  std::vector<std::uint64_t> shape;
  for (const std::string_view extent : split(npy_field(header, "'shape'", '(', ')'), ',')) {
    if (!trimmed(extent).empty()) shape.push_back(parse_count(extent).value_or(0));
  }
  if (shape.size() == 1) shape.insert(shape.begin(), 1);
  if (shape.size() != 2 || std::ranges::min(shape) == 0 ||
      std::ranges::max(shape) > kLargestSeriesFile) {
    throw InputError("{} has the shape ({}). Give an array shaped (chain, draw), or one chain.",
                     name, excerpt(npy_field(header, "'shape'", '(', ')')));
  }
  Series series{shape[0], shape[1], type[1] == 'c' ? 2 : 1, {}};
  const std::size_t size = parse_count(type.substr(2)).value_or(1) / series.components;
  const bool by_column = npy_field(header, "'fortran_order'", ' ', ',') == "True";
  for (std::size_t chain = 0; chain < series.chains; ++chain) {
    for (std::size_t draw = 0; draw < series.samples; ++draw) {
      const std::size_t place =
          by_column ? draw * series.chains + chain : chain * series.samples + draw;
      for (int part = 0; part < series.components; ++part) {
        series.values.push_back(bytes.number(
            8 + length_size + header.size() + (place * series.components + part) * size,
            type[1] == 'c' ? 'f' : type[1], size, type[0] == '>'));
        if (!std::isfinite(series.values.back())) {
          throw InputError("{}: chain {}, draw {} is {}. Remove it, or cut the chains before it.",
                           name, chain, draw, series.values.back());
        }
      }
    }
  }
  return series;
}

}  // namespace

Series parse_series(std::string bytes, const std::string& name, std::vector<std::string>& notes) {
  Series series = bytes.starts_with("\x93NUMPY")
                      ? parse_npy({bytes, name}, name)
                      : parse_columns(decode_text(std::move(bytes), name), name, notes);
  if (series.samples < 8) {
    throw InputError(
        "{} has {} chains of only {} samples, and needs at least 8. In text a chain is a column, "
        "and in an array a row.",
        name, series.chains, series.samples);
  }
  return series;
}

}  // namespace chainswarm
