// Extended XYZ, by the grammar of libAtoms' extxyz.
#include <map>

#include "host/formats/text_frames.hpp"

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

std::map<std::string, std::string> header_fields(std::string_view line, Frames& file) {
  std::map<std::string, std::string> fields;
  while (!line.empty()) {
    const std::string key = bare(take_token(line, " \t="));
    const bool has_value = line.starts_with('=');
    if (has_value) line.remove_prefix(1);
    if (fields.contains(key)) file.leave_unused("the first " + key);
    fields[key] = has_value ? bare(take_token(line, " \t")) : "";
  }
  return fields;
}

// All but the box and the columns.
void read_others(TextFrames& reader, const std::map<std::string, std::string>& fields,
                 SiteColumns& columns) {
  for (const auto& [key, value] : fields) {
    const Meaning meaning = meaning_of(key);
    const auto words = split_words(value);
    if (key == "origin" && words.size() <= 3) {
      for (std::size_t k = 0; k < words.size(); ++k) columns.origin[k] = reader.number(words[k]);
    } else if (meaning == Meaning::kRadii || meaning == Meaning::kDiameters) {
      columns.radius = reader.number(value) / (meaning == Meaning::kDiameters ? 2 : 1);
      if (columns.radius < 1e-30) throw reader.error("the size must be positive.");
    } else if (key == "dim" || key == "dimension" || key == "dimensions") {
      reader.file.says_plane = value == "2";
    } else if (key != "lattice" && key != "pbc" && key != "properties" &&
               meaning != Meaning::kHarmless && parse_data_number(value) != 0) {
      reader.file.leave_unused(key);
    }
  }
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
SiteColumns read_columns(TextFrames& reader, const std::string& properties) {
  const auto parts =
      split(properties.empty() ? std::string_view("species:s:1:pos:r:3") : properties, ':');
  SiteColumns columns;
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
      if (width > 3)
        throw reader.error("positions have more than three coordinates. Give pos:R:3.");
      columns.count += width;
    } else {
      columns.add(name == "z" && parts[i] == "i" ? "element" : name, width, reader.file);
    }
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

Frames parse_xyz(std::string_view text, Frames file) {
  TextFrames reader(text, std::move(file));
  for (auto line = reader.next_filled_line(); !line.empty(); line = reader.next_filled_line()) {
    const std::size_t count = reader.site_count(line);
    auto fields = header_fields(reader.next_line(), reader.file);
    read_box(reader, fields["lattice"], fields["pbc"]);
    SiteColumns columns = read_columns(reader, fields["properties"]);
    read_others(reader, fields, columns);
    reader.read_sites(count, columns);
  }
  return std::move(reader.file);
}

}  // namespace chainswarm
