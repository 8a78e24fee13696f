#include "host/config/xyz.hpp"

#include <algorithm>
#include <map>
#include <numeric>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"

namespace chainswarm {
namespace {

using reference::Vector;

// key=value and key="some values", with keys in lower case.
std::map<std::string, std::string_view> header_fields(std::string_view line) {
  std::map<std::string, std::string_view> fields;
  for (std::size_t equals = line.find('='); equals != std::string_view::npos;
       equals = line.find('=')) {
    const auto before = split_words(line.substr(0, equals));
    line = trimmed(line.substr(equals + 1));
    const bool quoted = line.starts_with('"') || line.starts_with('\'');
    const std::size_t end =
        std::min(line.size(), quoted ? line.find(line[0], 1) : line.find_first_of(" \t"));
    if (!before.empty()) {
      fields[lower_case(before.back())] = quoted ? line.substr(1, end - 1) : line.substr(0, end);
    }
    line.remove_prefix(end);
  }
  return fields;
}

struct Columns {
  std::optional<std::size_t> position;
  std::size_t position_size = 3;
  std::optional<std::size_t> radius;
  std::optional<std::size_t> molecule;
  std::size_t count = 0;
};

// A writer prints either so many decimals or so many significant digits, and may drop trailing
// zeros. The longest number shows how many.
class Digits {
 public:
  void note(std::string_view text, double value) {
    const std::string_view mantissa = text.substr(0, text.find_first_of("eE"));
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

class XyzReader {
 public:
  XyzReader(const std::string& text, std::string name)
      : lines_(split(text, '\n')), name_(std::move(name)) {}

  XyzFile read() {
    for (; line_ < lines_.size(); ++line_) {
      if (!trimmed(lines_[line_]).empty()) read_frame();
    }
    if (file_.frames.empty()) throw InputError("{} is empty. Give an extended XYZ file.", name_);
    const double radius = radius_.value_or(1);
    for (double& side : file_.side) side /= radius;
    for (auto& frame : file_.frames) {
      for (Vector& site : frame) site = (1 / radius) * site;
    }
    // Many programs keep positions in single precision, whatever they print. Short numbers such
    // as 1.5 are more likely exact than rounded, hence the cap.
    const double single_precision = 0x1p-22 * std::ranges::max(file_.side);
    file_.rounding = std::min(0.03, 3 * digits_.last_place() / radius) + single_precision;
    return file_;
  }

 private:
  [[nodiscard]] InputError error(const std::string& problem) const {
    return InputError("{} line {}: {}", name_, line_ + 1, problem);
  }

  [[nodiscard]] double number(std::string_view text) const {
    const auto value = parse_real(text);
    if (value && std::abs(*value) < 1e30) return *value;
    throw error(fmt::format("'{}' is not a number. Write decimals with a point, not a comma.",
                            excerpt(text)));
  }

  void next_line() {
    if (line_ + 1 >= lines_.size() || (line_ + 2 == lines_.size() && lines_.back().empty())) {
      throw error("the file ends in the middle of a frame. Write it again.");
    }
    ++line_;
  }

  void read_lattice(std::string_view text) {
    const auto words = split_words(text);
    if (words.size() != 9) {
      throw error(R"(there is no box. Add Lattice="Lx 0 0 0 Ly 0 0 0 Lz" to this line.)");
    }
    const std::array side{number(words[0]), number(words[4]), number(words[8])};
    for (std::size_t i = 0; i < words.size(); ++i) {
      if (side[0] <= 0 || side[1] <= 0 ||
          (i % 4 != 0 && std::abs(number(words[i])) > 1e-9 * side[0])) {
        throw error(R"(the box must be rectangular: Lattice="Lx 0 0 0 Ly 0 0 0 Lz".)");
      }
    }
    if (!file_.frames.empty() && side != file_.side) {
      throw error("this frame's box differs from the first one's. Keep frames of one system.");
    }
    file_.side = side;
  }

  [[nodiscard]] Columns read_columns(std::string_view text) const {
    const auto parts = split(text.empty() ? "species:S:1:pos:R:3" : text, ':');
    Columns columns;
    for (std::size_t i = 0; i + 2 < parts.size(); i += 3) {
      const std::string name = lower_case(parts[i]);
      const auto width = static_cast<std::size_t>(
          std::min<std::uint64_t>(parse_count(parts[i + 2]).value_or(0), 999));
      if (width == 0) continue;
      if ((name == "pos" || name == "position" || name == "positions") && width >= 2) {
        columns.position = columns.count;
        columns.position_size = std::min<std::size_t>(width, 3);
      }
      if (name == "radius" || name == "radii") columns.radius = columns.count;
      if (name == "mol" || name == "mol-id" ||
          (name.starts_with("molecule") && name.find("type") == std::string::npos)) {
        columns.molecule = columns.count;
      }
      columns.count += width;
    }
    return columns;
  }

  void read_radius(std::string_view text) {
    const double radius = number(text);
    if (radius < 1e-30 || std::abs(radius / radius_.value_or(radius) - 1) > 1e-6) {
      throw error(
          fmt::format("the radius is {:g}, but all radii must be equal and positive.", radius));
    }
    radius_ = radius_.value_or(radius);
  }

  void read_frame() {
    const auto count = parse_count(lines_[line_]);
    if (!count || *count < 2 || *count > 8192) {
      throw error(fmt::format("expected the number of sites, from 2 to 8192, but found '{}'.",
                              excerpt(lines_[line_])));
    }
    if (!file_.frames.empty() && *count != file_.frames[0].size()) {
      throw error("this frame's size differs from the first one's. Keep frames of one system.");
    }
    next_line();
    auto fields = header_fields(lines_[line_]);
    read_lattice(fields["lattice"]);
    const Columns columns = read_columns(fields["properties"]);
    if (!columns.position) throw error("Properties has no positions. Add pos:R:3.");

    struct Row {
      double molecule;
      Vector site;
      std::size_t line;
    };
    std::vector<Row> rows;
    while (rows.size() < *count) {
      next_line();
      const auto words = split_words(lines_[line_]);
      if (words.size() < columns.count) {
        throw error(fmt::format("expected {} columns, as Properties says, but found {}.",
                                columns.count, words.size()));
      }
      Row row{columns.molecule ? number(words[*columns.molecule]) : 0, {}, line_ + 1};
      for (int k = 0; k < static_cast<int>(columns.position_size); ++k) {
        row.site[k] = number(words[*columns.position + k]);
        digits_.note(words[*columns.position + k], row.site[k]);
      }
      if (columns.radius) read_radius(words[*columns.radius]);
      rows.push_back(row);
    }
    std::ranges::sort(rows, {}, [](const Row& row) { return std::pair(row.molecule, row.line); });
    file_.frames.emplace_back();
    file_.lines.emplace_back();
    for (const Row& row : rows) {
      file_.frames.back().push_back(row.site);
      file_.lines.back().push_back(row.line);
    }
  }

  std::vector<std::string_view> lines_;
  std::string name_;
  std::size_t line_ = 0;
  XyzFile file_;
  std::optional<double> radius_;
  Digits digits_;
};

}  // namespace

XyzFile parse_xyz(const std::string& text, const std::string& name) {
  return XyzReader(text, name).read();
}

std::string format_xyz(const reference::System& system) {
  const Params& params = system.params();
  const bool plane = params.dimensions == 2;
  std::string text = fmt::format(
      "{}\nLattice=\"{:.12f} 0 0 0 {:.12f} 0 0 0 {:.12f}\" "
      "Properties=species:S:1:pos:R:3:radius:R:1:molecule:I:1 pbc=\"T T {}\"\n",
      params.sites, params.side[0], params.side[1], plane ? 2.0 : params.side[2],
      plane ? 'F' : 'T');
  for (std::uint32_t index = 0; index < params.sites; ++index) {
    const Vector site = system.site(index);
    text += fmt::format("X {:.10f} {:.10f} {:.10f} 1.0 {}\n", site.x, site.y, site.z,
                        index / system.monomers() + 1);
  }
  return text;
}

}  // namespace chainswarm
