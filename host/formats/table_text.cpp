#include "host/formats/table_text.hpp"

#include <algorithm>
#include <cmath>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/formats/column_file.hpp"

namespace chainswarm {
namespace {

using Words = std::vector<std::string_view>;

// In lower case, with spaces for punctuation.
std::string plain_words(std::string_view text) {
  std::string words = lower_case(text);
  std::ranges::replace_if(
      words,
      [](char letter) {
        return std::string_view("#()[]{},;:=/_\"|").find(letter) != std::string_view::npos;
      },
      ' ');
  return words;
}

std::string first_among(std::string_view text, std::string_view wanted) {
  const std::string words = plain_words(text);
  const Words all = split_words(words);
  const auto found = std::ranges::find_first_of(all, split_words(wanted));
  return found == all.end() ? "" : std::string(*found);
}

bool is_named(const TextColumn& column, std::string_view names) {
  const std::string words = plain_words(column.name);
  const Words all = split_words(words);
  return !all.empty() && std::ranges::count(split_words(names), all[0]) > 0;
}
bool is_named_force(const TextColumn& column) {
  return is_named(column, "f force forces du -du dv -dv");
}

// Whether a column is the energy's slope, of either sign, within what so few rows can tell.
bool is_slope(const TextColumn& slope, const TextColumn& x, const TextColumn& energy) {
  std::size_t fitting = 0;
  for (std::size_t row = 1; row < x.values.size(); ++row) {
    const double rise = std::abs(energy.values[row] - energy.values[row - 1]);
    const double run = x.values[row] - x.values[row - 1];
    const double foretold = std::abs(slope.values[row] + slope.values[row - 1]) / 2 * run;
    fitting += std::abs(rise - foretold) <= 0.25 * rise + 1e-5 ? 1 : 0;
  }
  return 10 * fitting >= 8 * (x.values.size() - 1);
}

TableText from_columns(ColumnBlock block, const std::string& name, const char* x_name) {
  const std::size_t count = block.size();
  // Such as the flags of VOTCA, and an index.
  std::erase_if(block, [&](const TextColumn& column) {
    return count > 2 && (!column.has_numbers || is_named(column, "i index flag") ||
                         (column.number == 1 && column.name.empty() && !block.back().name.empty()));
  });
  for (const TextColumn& column : block) {
    if (!column.complaint.empty())
      throw InputError("{} A hard core or a wall needs no rows.", column.complaint);
  }
  // Names outrank the usual order, which is x, the energy and the force.
  std::ranges::sort(block, {}, [&](const TextColumn& column) {
    const bool is_x = lower_case(column.name) == lower_case(x_name) || is_named(column, "r");
    return std::tuple(!is_x, is_named_force(column), column.number);
  });
  if (block.size() == 2 && is_named_force(block[1])) {
    throw InputError("{} has the force, and no energy. Integrate it, and give {} and the energy.",
                     name, x_name);
  }
  if (block.size() != 2 && !(block.size() == 3 && (is_named_force(block[2]) ||
                                                   is_slope(block[2], block[0], block[1])))) {
    throw InputError(
        "{} has {} columns, and it is not clear which is the energy. Give two: {}, and the energy "
        "in kT. The force or a flag may follow.{}",
        name, count, x_name,
        count == 7 ? " From a table of GROMACS, add up C6 times the fourth and C12 times the sixth."
                   : "");
  }
  TableText table;
  for (std::size_t row = 0; row < block[0].values.size(); ++row)
    table.knots.push_back({block[0].values[row], block[1].values[row]});
  table.columns =
      fmt::format("{} from column {}, and the energy from column {}{}", x_name, block[0].number,
                  block[1].number, block.size() == 3 ? ", beside its force" : "");
  return table;
}

bool begins_lammps_section(const Words& words) {
  return words.size() >= 2 && words[0] == "N" && parse_count(words[1]);
}

// By the manual of LAMMPS's pair_style table: a keyword, a line "N rows", and the rows, each with
// an index, r, the energy and the force. With R or RSQ, LAMMPS works out r and ignores that column.
TableText from_lammps(const std::vector<Words>& lines, const std::string& name) {
  if (const auto sections = std::ranges::count_if(lines, begins_lammps_section); sections > 1)
    throw InputError("{} has {} tables of LAMMPS, and a case has one potential. Keep one.", name,
                     sections);
  const Words& head = lines[1];
  const std::uint64_t rows = parse_count(head[1]).value_or(0);
  if (rows != lines.size() - 2)
    throw InputError("{} is a table of LAMMPS with N = {}, but has {} rows. Write it again.", name,
                     rows, lines.size() - 2);
  if (std::ranges::count(head, "BITMAP") > 0)
    throw InputError("{} is a bitmapped table of LAMMPS. Write it again with pair_write's style r.",
                     name);
  const auto number = [&](const Words& words, std::size_t place) {
    const auto value = place < words.size() ? parse_data_number(words[place]) : std::nullopt;
    if (!value)
      throw InputError("{}: cannot read '{}' as a line of a LAMMPS table. Write it again.", name,
                       excerpt(fmt::format("{}", fmt::join(words, " "))));
    return *value;
  };
  const auto spacing = std::ranges::find_first_of(head, split_words("R RSQ"));
  TableText table{{}, fmt::format("the table {} of LAMMPS", excerpt(lines[0][0]))};
  for (std::size_t row = 0; row < rows; ++row) {
    table.knots.push_back({number(lines[row + 2], 1), number(lines[row + 2], 2)});
    if (spacing == head.end() || rows < 2) continue;
    const double power = *spacing == "R" ? 1 : 2;
    const auto end = [&](std::size_t which) {
      return std::pow(number(head, spacing - head.begin() + which), power);
    };
    table.knots.back().x = std::pow(
        std::lerp(end(1), end(2), static_cast<double>(row) / static_cast<double>(rows - 1)),
        1 / power);
  }
  return table;
}

TableText from_text(std::string_view text, const std::string& name, const char* x_name) {
  std::vector<std::string> notes;
  std::vector<ColumnBlock> blocks = parse_column_file(std::string(text) + '\n', name, notes);
  if (blocks.size() != 1)
    throw InputError("{} has {} tables. Give one, with {} and the energy in kT.", name,
                     blocks.size(), x_name);
  // A series can do without a row, but here it would change the physics.
  if (!notes.empty()) throw InputError("{}: {} Mend the table.", name, notes.front());
  return from_columns(std::move(blocks[0]), name, x_name);
}

}  // namespace

TableText parse_table(std::string_view text, const std::string& name, const char* x_name) {
  std::vector<Words> lines;
  std::string header;  // all before the first row of numbers
  bool is_in_header = true;
  for (const std::string_view line : split(text, '\n')) {
    Words words = split_words(line.substr(0, line.find('#')));
    is_in_header = is_in_header && (words.empty() || words[0].find_first_of("0123456789+-.") != 0);
    if (is_in_header) header.append(line) += ' ';
    if (!words.empty()) lines.push_back(std::move(words));
  }
  TableText table = lines.size() > 1 && begins_lammps_section(lines[1])
                        ? from_lammps(lines, name)
                        : from_text(text, name, x_name);
  check_knots(table.knots, name, x_name);
  table.length_unit = first_among(header, "nm pm angstrom angstroms ang Å å bohr");
  const std::string words = plain_words(header);
  const Words all = split_words(words);
  for (std::size_t k = 1; k < all.size(); ++k) {
    // Elsewhere in a comment, these words need not be about r.
    if ((all[k] == "diameters" || all[k] == "radii") && (all[k - 1] == "r" || all[k - 1] == "in"))
      table.length_unit = all[k];
  }
  table.energy_unit = first_among(header, "kj kcal ev mev hartree");
  if (const std::size_t mark = header.find("UNITS:"); mark != std::string::npos) {
    const bool is_reduced = trimmed(std::string_view(header).substr(mark + 6)).starts_with("lj");
    table.length_unit = is_reduced ? "diameters" : "LAMMPS's physical units";
    table.energy_unit = is_reduced ? "" : table.length_unit;
  }
  return table;
}

}  // namespace chainswarm
