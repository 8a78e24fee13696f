// The text files of LAMMPS's `dump atom` and `dump custom`.
#include "host/formats/text_frames.hpp"

namespace chainswarm {
namespace {

using Words = TextFrames::Words;

// Returns the box's lower corner. The item has a flag for each axis, such as pp or fs.
std::array<double, 3> read_bounds(TextFrames& reader, const Words& item) {
  const std::size_t place = reader.line_number();
  if (std::ranges::count(item, "abc") > 0)
    throw reader.error("the box is a general triclinic one. Dump it without triclinic/general.");
  Words flags;
  for (std::size_t i = 3; i < item.size(); ++i) {
    if (item[i].find_first_not_of("pfsm") == std::string_view::npos) {
      flags.push_back(item[i]);
    } else if (item[i].find_first_not_of("xyz") != std::string_view::npos) {
      reader.file.leave_unused(item[i]);
    }
  }
  std::array<double, 3> low{};
  std::array<double, 3> sides{};
  double tilt = 0;
  for (std::size_t k = 0; k < 3; ++k) {
    const Words words = split_words(reader.next_line());
    if (words.size() < 2) throw reader.error("expected the lower and the upper bound of the box.");
    low[k] = reader.number(words[0]);
    sides[k] = reader.number(words[1]) - low[k];
    if (words.size() > 2) tilt = std::max(tilt, std::abs(reader.number(words[2])));
    if (k < flags.size() && flags[k] != "pp") reader.file.periodic[k] = false;
  }
  reader.file.set_box(place, sides, tilt);
  return low;
}

SiteColumns read_columns(TextFrames& reader, const Words& item, const std::array<double, 3>& low) {
  SiteColumns columns;
  while (columns.count + 2 < item.size()) {
    const std::string name(item[columns.count + 2]);
    if (const std::size_t part = std::string_view("wijk").find(name.back());
        name.size() == 5 && name.starts_with("quat") && part != std::string_view::npos) {
      columns.quaternion[part] = columns.count++;
      continue;
    }
    const std::size_t axis = std::string_view("xyz").find(name[0]);
    const std::string kind = name.substr(1);
    const bool scaled = kind == "s" || kind == "su";
    if (axis == std::string_view::npos || !(scaled || kind.empty() || kind == "u")) {
      columns.add(name, 1, reader.file);
      continue;
    }
    columns.position[axis] = columns.count++;
    columns.scale[axis] = scaled ? reader.file.side[axis] : 1;
    columns.origin[axis] = scaled ? 0 : low[axis];
  }
  if (!columns.position[0] || !columns.position[1])
    throw reader.error("there are no positions. Dump x, y and z.");
  return columns;
}

}  // namespace

Frames parse_lammps_dump(std::string_view text, Frames file) {
  file.has_no_unit = true;
  TextFrames reader(text, std::move(file));
  std::size_t count = 0;
  bool is_whole = true;
  std::optional<std::array<double, 3>> low;
  for (auto line = reader.next_filled_line(); !line.empty(); line = reader.next_filled_line()) {
    const std::string lower = lower_case(line);
    const Words item = split_words(lower);
    if (item.size() < 2 || item[0] != "item:")
      throw reader.error(
          fmt::format("expected ITEM:, but found '{}'. Check the number of atoms.", excerpt(line)));
    if (item[1] == "number") {
      count = reader.site_count(reader.next_line());
    } else if (item[1] == "box") {
      low = read_bounds(reader, item);
    } else if (item[1] == "atoms") {
      if (count == 0 || !low)
        throw reader.error("the number of atoms and the box must come first.");
      reader.read_sites(std::exchange(count, 0), read_columns(reader, item, *low));
    } else if (item[1] == "units") {
      reader.file.units = excerpt(trimmed(reader.next_line()));
    } else {
      if (meaning_of(item[1]) != Meaning::kHarmless) reader.file.leave_unused(line);
      reader.next_line();
    }
    is_whole = item[1] == "atoms";
  }
  if (!is_whole) throw reader.error("the file ends in the middle of a frame. Write it again.");
  return std::move(reader.file);
}

}  // namespace chainswarm
