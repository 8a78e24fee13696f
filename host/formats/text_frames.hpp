// What the readers of XYZ files and LAMMPS dumps share: lines, and tables of sites.
#pragma once

#include <algorithm>
#include <optional>

#include "host/base/text.hpp"
#include "host/formats/fields.hpp"
#include "host/formats/frames.hpp"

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

struct SiteColumns {
  using Column = std::optional<std::size_t>;
  struct Named {
    std::string name;
    Meaning meaning;
    std::size_t column;
  };

  std::array<Column, 3> position;
  std::array<double, 3> scale{1, 1, 1};
  std::array<double, 3> origin{};
  double radius = 0;  // of all sites, from the header
  std::vector<Named> sizes;
  std::vector<Named> vague_sizes;
  std::vector<Named> semi_axes;
  std::vector<Named> unused;         // which do no harm while they are 0
  std::array<Column, 4> quaternion;  // w, x, y, z
  Column molecule;
  Column order;
  Column species;
  std::size_t count = 0;

  // Takes the next `width` columns, for a name that the format itself has no use for.
  void add(const std::string& name, std::size_t width, Frames& file) {
    using enum Meaning;
    Meaning meaning = meaning_of(name);
    if (width > 1 && (meaning == kRadii || meaning == kDiameters)) meaning = kSemiAxis;
    if (meaning == kRadii || meaning == kDiameters) sizes.push_back({name, meaning, count});
    if (meaning == kSomeSize) vague_sizes.push_back({name, meaning, count});
    for (std::size_t k = 0; k < width && meaning == kSemiAxis; ++k)
      semi_axes.push_back({name, meaning, count + k});
    if (meaning == kMolecule) molecule = count;
    if (meaning == kSpecies && (!species || name == "type")) species = count;
    if (name == "id") order = count;
    if (meaning == kSomeSize || meaning == kSemiAxis) file.leave_unused(name);
    for (std::size_t k = 0;
         k < width && (meaning == kUnknown || meaning == kCharge || meaning == kOrientation); ++k)
      unused.push_back({name, meaning, count + k});
    count += width;
  }
};

class TextFrames {
 public:
  using Words = std::vector<std::string_view>;

  TextFrames(std::string_view text, Frames named) : file(std::move(named)), rest_(text) {}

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

  void read_sites(std::size_t count, const SiteColumns& columns) {
    std::vector<FileSite> sites;  // grown line by line, since a damaged count can be huge
    Words first_words;
    std::vector<SiteColumns::Named> still_zero = columns.unused;
    while (sites.size() < count) {
      const auto words = split_words(next_line());
      if (words.size() < columns.count)
        throw error(fmt::format("expected {} columns, as the header says, but found {}.",
                                columns.count, words.size()));
      if (words.size() > columns.count) file.leave_unused("columns that the header does not name");
      const auto value = [&](const SiteColumns::Column& column) {
        return column ? number(words[*column]) : 0;
      };
      if (sites.empty()) first_words = words;
      check_round_and_alike(words, first_words, columns);
      FileSite& site = sites.emplace_back(FileSite{
          {}, radius_in(words, columns), value(columns.molecule), value(columns.order), line_});
      for (int k = 0; k < 3; ++k) {
        const SiteColumns::Column& column = columns.position[k];
        if (!column) continue;
        digits_.note(words[*column], value(column));
        site.position[k] = value(column) * columns.scale[k] - columns.origin[k];
      }
      std::erase_if(still_zero, [&](const SiteColumns::Named& unused) {
        const bool is_zero = parse_data_number(words[unused.column]) == 0;
        if (!is_zero) file.leave_unused(unused.name);
        return !is_zero;
      });
      if (const auto& parts = columns.quaternion; parts[0] && parts[1] && parts[2] && parts[3]) {
        const Vector imaginary{value(parts[1]), value(parts[2]), value(parts[3])};
        if (norm(imaginary) > 0) site.turn = Quaternion{value(parts[0]), imaginary}.normalised();
        file.has_poses = file.has_poses || norm(imaginary) > 0;
      }
      if (columns.species) site.species = file.species_of(words[*columns.species]);
    }
    file.last_place = digits_.last_place() * std::ranges::max(columns.scale);
    file.add(std::move(sites));
  }

  Frames file;

 private:
  [[nodiscard]] double radius_in(const Words& words, const SiteColumns& columns) const {
    double radius = columns.radius;
    for (const SiteColumns::Named& size : columns.sizes) {
      const double own = number(words[size.column]) / (size.meaning == Meaning::kDiameters ? 2 : 1);
      if (own < 1e-30) throw error("the size must be positive.");
      if (radius > 0 && std::abs(own / radius - 1) > 1e-4) {
        throw error(fmt::format("{} gives the radius {:g}, but the file also gives {:g}. Keep one.",
                                excerpt(size.name), own, radius));
      }
      if (radius == 0) radius = own;
    }
    return radius;
  }

  // SiteColumns that cannot be honoured do no harm only while they hold one value.
  void check_round_and_alike(const Words& words, const Words& first,
                             const SiteColumns& columns) const {
    const auto differ = [](std::string_view a, std::string_view b) {
      return a != b && parse_data_number(a) != parse_data_number(b);
    };
    for (const SiteColumns::Named& axis : columns.semi_axes) {
      if (!differ(words[axis.column], words[columns.semi_axes[0].column])) continue;
      throw error(fmt::format(
          "by {}, this particle is not round. Sites are disks or spheres: build it as a body.",
          excerpt(axis.name)));
    }
    for (const auto* sizes : {&columns.vague_sizes, &columns.semi_axes}) {
      for (const SiteColumns::Named& size : *sizes) {
        if (!columns.sizes.empty() || !differ(words[size.column], first[size.column])) continue;
        throw error(fmt::format("the sites differ in {}. Name that column radius or diameter.",
                                excerpt(size.name)));
      }
    }
  }

  std::string_view rest_;
  std::size_t line_ = 0;
  Digits digits_;
};

}  // namespace chainswarm
