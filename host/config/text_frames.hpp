// What the readers of XYZ files and LAMMPS dumps share: lines, and tables of sites.
#pragma once

#include <algorithm>
#include <optional>

#include "host/base/text.hpp"
#include "host/config/frames.hpp"

namespace chainswarm {

// A writer prints either so many decimals or so many significant digits, and may drop trailing
// zeros. The longest number shows how many.
class Digits {
 public:
  void note(std::string_view text, double value) {
    const std::string_view mantissa = text.substr(0, text.find_first_of("eEdD*"));
    const std::size_t first = mantissa.find_first_of("123456789");
    if (first == std::string_view::npos) return;
    significant_ =
        std::max(significant_, std::ranges::count_if(mantissa.substr(first), [](char letter) {
                   return letter >= '0' && letter <= '9';
                 }));
    largest_ = std::max(largest_, std::abs(value));
  }

  [[nodiscard]] double last_place() const {
    if (largest_ == 0) return 0;
    return std::pow(10, std::floor(std::log10(largest_)) + 1 - static_cast<double>(significant_));
  }

 private:
  std::ptrdiff_t significant_ = 0;
  double largest_ = 0;
};

struct Columns {
  using Column = std::optional<std::size_t>;
  std::array<Column, 3> position;
  std::array<double, 3> scale{1, 1, 1};
  std::array<double, 3> origin{};
  Column size;
  double radius_per_size = 1;
  Column molecule;
  Column order;
  Column species;
  std::size_t count = 0;

  // Takes note of the names that both formats have.
  void recognise(const std::string& name, std::size_t column) {
    const bool is_diameter = name == "diameter" || name == "diameters";
    if (name == "radius" || name == "radii" || is_diameter) {
      size = column;
      radius_per_size = is_diameter ? 0.5 : 1;
    }
    if (name == "mol" || name == "mol-id" ||
        (name.starts_with("molecule") && name.find("type") == std::string::npos))
      molecule = column;
    if (name == "species" || name == "type" || name == "element") species = column;
  }
};

class TextFrames {
 public:
  TextFrames(std::string_view text, const std::string& name) : rest_(text) { file.name = name; }

  [[nodiscard]] std::size_t line_number() const { return line_; }
  [[nodiscard]] InputError error(const std::string& problem) const {
    return file.error(line_, problem);
  }

  // Empty at the end of the file.
  std::string_view next_filled_line() {
    std::string_view line;
    while (line.empty() && !rest_.empty()) line = trimmed(next_line());
    return line;
  }

  std::string_view next_line() {
    if (rest_.empty()) throw error("the file ends in the middle of a frame. Write it again.");
    const std::string_view line = rest_.substr(0, rest_.find('\n'));
    rest_.remove_prefix(std::min(rest_.size(), line.size() + 1));
    ++line_;
    if (line.size() > 1U << 20U) throw error("the line is over 1 MB long. Check the path.");
    return line;
  }

  [[nodiscard]] double number(std::string_view text) const {
    const auto value = parse_data_number(text);
    if (value && std::abs(*value) < 1e30) return *value;
    throw error(not_a_number(text));
  }

  std::size_t site_count(std::string_view line) {
    const auto count = parse_count(line);
    if (!count)
      throw error(
          fmt::format("expected the number of sites, but found '{}'. A start is extended XYZ, GSD, "
                      "a LAMMPS dump or a result.",
                      excerpt(line)));
    file.expect_sites(line_, static_cast<double>(*count));
    return *count;
  }

  void read_sites(std::size_t count, const Columns& columns) {
    std::vector<FileSite> sites(count);
    for (FileSite& site : sites) {
      const auto words = split_words(next_line());
      if (words.size() < columns.count)
        throw error(fmt::format("expected {} columns, as the header says, but found {}.",
                                columns.count, words.size()));
      const auto value = [&](const Columns::Column& column) {
        return column ? number(words[*column]) : 0;
      };
      site = {{},
              columns.radius_per_size * value(columns.size),
              value(columns.molecule),
              value(columns.order),
              line_};
      if (columns.size && site.radius < 1e-30) throw error("the size must be positive.");
      for (int k = 0; k < 3; ++k) {
        const Columns::Column& column = columns.position[k];
        if (!column) continue;
        digits_.note(words[*column], value(column));
        site.position[k] = value(column) * columns.scale[k] - columns.origin[k];
      }
      if (columns.species) file.note_species(words[*columns.species]);
    }
    file.last_place = digits_.last_place() * std::ranges::max(columns.scale);
    file.add(std::move(sites));
  }

  Frames file;

 private:
  std::string_view rest_;
  std::size_t line_ = 0;
  Digits digits_;
};

}  // namespace chainswarm
