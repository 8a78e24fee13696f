// Extended XYZ, by the grammar of libAtoms' extxyz.
#include <map>

#include "host/config/text_frames.hpp"

namespace chainswarm {
namespace {

// Takes a key or a value from the front: bare, in quotes, or in braces or nested brackets.
std::string_view take_token(std::string_view& line, std::string_view ends) {
  line = trimmed(line);
  const char first = line.empty() ? ' ' : line[0];
  std::size_t end = 1;
  if (first == '"' || first == '\'') {
    while (end < line.size() && line[end] != first) end += line[end] == '\\' ? 2 : 1;
    ++end;
  } else if (first == '[' || first == '{') {
    for (int depth = 1; end < line.size() && depth > 0; ++end) {
      if (line[end] == first) ++depth;
      if (line[end] == (first == '[' ? ']' : '}')) --depth;
    }
  } else {
    end = line.find_first_of(ends, 1);
  }
  const std::string_view token = line.substr(0, end);
  line = trimmed(line.substr(token.size()));
  return token;
}

// An array's punctuation becomes spaces. A comma is punctuation only within brackets.
std::string bare(std::string_view token) {
  const std::string_view marks = token.find('[') != std::string_view::npos ? "\"'[]," : "\"'{}";
  std::string text = lower_case(token);
  std::ranges::replace_if(
      text, [&](char letter) { return marks.find(letter) != std::string_view::npos; }, ' ');
  return std::string(trimmed(text));
}

std::map<std::string, std::string> header_fields(std::string_view line) {
  std::map<std::string, std::string> fields;
  while (!line.empty()) {
    const std::string key = bare(take_token(line, " \t="));
    if (!line.starts_with('=')) continue;
    line.remove_prefix(1);
    fields[key] = bare(take_token(line, " \t"));
  }
  return fields;
}

void read_box(TextFrames& reader, const std::string& lattice, const std::string& pbc) {
  const auto words = split_words(lattice);
  if (words.size() != 9 && words.size() != 3)
    throw reader.error(R"(there is no box. Add Lattice="Lx 0 0 0 Ly 0 0 0 Lz" to this line.)");
  std::array<double, 3> sides{};
  double tilt = 0;
  for (std::size_t i = 0; i < words.size(); ++i) {
    const double value = reader.number(words[i]);
    if (words.size() == 3 || i % 4 == 0) {
      sides[i % 3] = value;
    } else {
      tilt = std::max(tilt, std::abs(value));
    }
  }
  reader.file.set_box(reader.line_number(), sides, tilt);
  const auto flags = split_words(pbc);
  for (std::size_t k = 0; k < 3 && !flags.empty(); ++k) {
    if (flags[std::min(k, flags.size() - 1)].find_first_of("f0") == 0)
      reader.file.periodic[k] = false;
  }
}

// Each property is NAME:TYPE:WIDTH. A name may itself hold colons, so it is the type and the width
// that mark its end.
Columns read_columns(const TextFrames& reader, const std::string& properties) {
  const auto parts =
      split(properties.empty() ? std::string_view("species:s:1:pos:r:3") : properties, ':');
  Columns columns;
  std::string name;
  for (std::size_t i = 0; i < parts.size(); ++i) {
    const bool is_type = parts[i].size() == 1 && parts[i].find_first_of("sril") == 0;
    const std::uint64_t width = i + 1 < parts.size() ? parse_count(parts[i + 1]).value_or(0) : 0;
    if (name.empty() || !is_type || width == 0 || width > 9999) {
      name += (name.empty() ? "" : ":") + std::string(parts[i]);
      continue;
    }
    if (name == "pos" || name == "position" || name == "positions") {
      for (std::size_t k = 0; k < 3 && k < width; ++k) columns.position[k] = columns.count + k;
    }
    columns.recognise(name, columns.count);
    columns.count += width;
    name.clear();
    ++i;
  }
  if (!name.empty())
    throw reader.error(
        fmt::format("cannot read '{}' in Properties. Write each as NAME:R:1.", excerpt(name)));
  if (!columns.position[1]) throw reader.error("Properties has no positions. Add pos:R:3.");
  return columns;
}

}  // namespace

Frames parse_xyz(std::string_view text, const std::string& name) {
  TextFrames reader(text, name);
  for (auto line = reader.next_filled_line(); !line.empty(); line = reader.next_filled_line()) {
    const std::size_t count = reader.site_count(line);
    auto fields = header_fields(reader.next_line());
    read_box(reader, fields["lattice"], fields["pbc"]);
    reader.read_sites(count, read_columns(reader, fields["properties"]));
  }
  return std::move(reader.file);
}

std::string format_xyz(const Spec& spec, const std::vector<Configuration>& frames) {
  const auto sides = spec.sides();
  const bool plane = spec.dimensions() == 2;
  const std::vector<double> radii = spec.site_radii();
  std::string text;
  for (const Configuration& system : frames) {
    text += fmt::format(
        "{}\nLattice=\"{:.12f} 0 0 0 {:.12f} 0 0 0 {:.12f}\" "
        "Properties=species:S:1:pos:R:3:radius:R:1:molecule:I:1 pbc=\"T T {}\"\n",
        spec.site_count(), sides[0], sides[1], plane ? 2.0 : sides[2], plane ? 'F' : 'T');
    for (std::uint32_t index = 0; index < spec.site_count(); ++index) {
      const Vector site = system.site(index);
      text += fmt::format("X {:.10f} {:.10f} {:.10f} {:.10f} {}\n", site.x, site.y, site.z,
                          radii[index], index / system.sites_per_particle() + 1);
    }
  }
  return text;
}

}  // namespace chainswarm
