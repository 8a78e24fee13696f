#include "host/formats/column_file.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <span>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/formats/cells.hpp"

namespace chainswarm {
namespace {

struct TextLine {
  std::string_view text;
  std::size_t number;
};
using Lines = std::span<const TextLine>;

bool is_one_of(std::string_view word, std::string_view words) {
  return std::ranges::count(split_words(words), lower_case(word)) > 0;
}

bool is_word(const std::string& cell) { return !number_in(cell) && !is_gap(cell); }

std::size_t digits_after_point(std::string_view cell) {
  return cell.size() - std::min(cell.size(), cell.find_first_of(".,"));
}

// A line, or a few if a spreadsheet has put a line break in a quoted name.
std::string_view first_record(std::string_view text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  if (line.find_first_of("#@%!") == 0) return line;
  std::string_view record = line;
  for (int more = 0;
       more < 8 && record.size() < text.size() && std::ranges::count(record, '"') % 2 == 1; ++more)
    record = text.substr(0, text.find('\n', record.size() + 1));
  return std::ranges::count(record, '"') % 2 == 0 ? record : line;
}

// The lines of one table, with the names that the file's comments give to its columns.
class BlockReader {
 public:
  BlockReader(Lines lines, const std::string& name, std::vector<std::string>& notes)
      : lines_(lines), name_(name), notes_(notes) {
    // The last line may be cut, and the first ones may be titles.
    const std::string_view usual =
        lines[lines.size() > 2 ? lines.size() - 2 : lines.size() - 1].text;
    separator_ = separator_in(usual);
    if (separator_ == ',' && has_decimal_commas_alone()) separator_ = ' ';
    usual_ = cells_of(usual, separator_);
  }

  ColumnBlock read(const Cells& commented_names, bool may_be_cut) {
    take_header();
    if (lines_.empty()) return {};
    block_.resize(padded(lines_[0], header_.size()).size());
    // R leaves out the name of its column of row names.
    if (!header_.empty() && header_.size() + 1 == block_.size())
      header_.insert(header_.begin(), "");
    const Cells& names = header_.empty() ? commented_names : header_;
    for (std::size_t k = 0; k < block_.size() && names.size() == block_.size(); ++k)
      block_[k].name = excerpt(names[k]);
    if (!header_.empty() && header_.size() != block_.size()) {
      throw error(lines_[0], fmt::format("there are {} columns here, but the header has {} names. "
                                         "Give each column one, and quote those with spaces.",
                                         block_.size(), header_.size()));
    }
    for (const TextLine& line : lines_.first(lines_.size() - 1)) add(line);
    if (!may_be_cut || !looks_cut()) add(lines_.back());
    return std::move(block_);
  }

 private:
  [[nodiscard]] InputError error(const TextLine& line, const std::string& problem) const {
    return InputError("{} line {}: {}", name_, line.number, problem);
  }

  // With the empty cells at its end, up to that many.
  [[nodiscard]] Cells padded(const TextLine& line, std::size_t columns) const {
    Cells cells = cells_of(line.text, separator_);
    const std::size_t places = 1 + std::ranges::count(line.text, separator_);
    if (separator_ != ' ') cells.resize(std::max(cells.size(), std::min(columns, places)));
    return cells;
  }

  // Whether 5,33 is one number or two. A single name, or a leading zero, tells.
  bool has_decimal_commas_alone() {
    bool tells = lines_[0].text.find(',') == std::string_view::npos;
    for (const TextLine& line : lines_.subspan(1)) {
      const auto parts = split(line.text, ',');
      if (parts.size() > 2 || !number_in(line.text) || parts.back().empty()) return false;
      tells = tells || parts.size() == 1 || (parts[1].size() > 1 && parts[1][0] == '0');
    }
    if (!tells && number_in(lines_[0].text)) {
      notes_.emplace_back(
          "Each line was read as two whole numbers. If its comma is a decimal one, write a name "
          "above the column.");
    }
    return tells;
  }

  // Titles and names have words where the data have numbers. Names may also just count the columns.
  void take_header() {
    for (; !lines_.empty(); lines_ = lines_.subspan(1)) {
      const Cells cells = cells_of(lines_[0].text, separator_);
      const bool has_header = header_.size() >= usual_.size();
      if (!has_names(cells, has_header) && (has_header || !counts_columns(cells))) return;
      // A line of units may follow the names.
      if (has_header && cells.size() == header_.size() && cells.size() > 1) continue;
      header_ = cells;
      header_text_ = lines_[0].text;
    }
  }

  // A first row of data with one bad cell must not pass for a header, or it would be lost.
  [[nodiscard]] bool has_names(const Cells& cells, bool has_header) const {
    if (std::ranges::none_of(cells,
                             [](const std::string& cell) { return number_in(cell).has_value(); }))
      return std::ranges::any_of(cells, is_word);
    const bool has_title =
        is_word(cells[0]) && std::isalpha(static_cast<unsigned char>(cells[0][0])) != 0;
    const bool has_decimals = std::ranges::any_of(
        cells, [](const std::string& cell) { return number_in(cell) && !parse_count(cell); });
    return !has_header && has_title &&
           (cells.size() != usual_.size() || (number_in(usual_[0]) && !has_decimals));
  }

  [[nodiscard]] bool counts_columns(const Cells& cells) const {
    const std::size_t first = cells[0].empty() ? 1 : 0;  // pandas' index has no name
    if (first == cells.size()) return false;
    const std::uint64_t from = cells[first] == "1" ? 1 : 0;
    for (std::size_t k = first; k < cells.size(); ++k) {
      if (cells[k] != std::to_string(from + k - first)) return false;
    }
    // Where the data have whole numbers too, as a column of steps does, this is their first row.
    return first == 1 || std::ranges::all_of(usual_, [](const std::string& cell) {
             return cell.find_first_not_of("-0123456789") != std::string::npos;
           });
  }

  bool looks_cut() {
    const Cells cells = cells_of(lines_.back().text, separator_);
    const std::vector<double>& others = block_.back().values;
    bool is_cut = cells.size() < block_.size();
    if (cells.size() == block_.size() && others.size() > 1 && block_.back().complaint.empty()) {
      const auto [low, high] = std::ranges::minmax(others);
      const double last = number_in(cells.back()).value_or(NAN);
      is_cut = !(last > 2 * low - high && last < 2 * high - low) ||
               digits_after_point(cells.back()) < fewest_decimals_;
    }
    notes_.push_back(fmt::format("The file may be cut short: line {} has no end{}.",
                                 lines_.back().number,
                                 is_cut ? ", and looks half written, so it was left out"
                                        : ". It looks whole, and was used"));
    return is_cut;
  }

  void add(const TextLine& line) {
    if (line.text == header_text_) return;  // as in files that were joined
    const Cells cells = padded(line, block_.size());
    if (is_one_of(cells[0], "total sum mean average"))
      throw error(line, "this line sums up the others. Remove it.");
    if (cells.size() != block_.size()) {
      throw error(line, fmt::format("there are {} columns here, but {} above. Every column needs "
                                    "the same length, and decimals a point.",
                                    cells.size(), block_.size()));
    }
    fewest_decimals_ = std::min(fewest_decimals_, digits_after_point(cells.back()));
    for (std::size_t k = 0; k < cells.size(); ++k) {
      TextColumn& column = block_[k];
      const std::optional<double> value = number_in(cells[k]);
      const bool is_sound = value && std::isfinite(*value);
      column.values.push_back(is_sound ? *value : NAN);
      column.has_numbers = column.has_numbers || is_sound;
      if (!is_sound && column.complaint.empty())
        column.complaint = error(line, not_a_number(cells[k])).what();
      const std::size_t mark = cells[k].find_first_of(".,");
      if (is_sound && mark != std::string::npos &&
          decimal_marks_.try_emplace(k, cells[k][mark]).first->second != cells[k][mark]) {
        throw error(line, fmt::format("'{}' has another decimal mark than the numbers above it. "
                                      "Write points, and no separator of thousands.",
                                      excerpt(cells[k])));
      }
    }
  }

  Lines lines_;
  const std::string& name_;
  std::vector<std::string>& notes_;
  char separator_;
  Cells usual_;
  Cells header_;
  std::string_view header_text_;
  std::size_t fewest_decimals_ = 99;  // in the last column
  std::map<std::size_t, char> decimal_marks_;
  ColumnBlock block_;
};

// Sorts the lines into data, and comments that say something about the data.
class FileReader {
 public:
  FileReader(std::string_view text, const std::string& name, std::vector<std::string>& notes)
      : name_(name), notes_(notes) {
    for (std::size_t number = 1; !text.empty(); ++number) {
      const std::string_view line = first_record(text);
      if (line.size() == text.size() && ends_in_mid_line(line)) unended_line_ = number;
      text.remove_prefix(std::min(text.size(), line.size() + 1));
      sort(line, number);
      number += std::ranges::count(line, '\n');
    }
  }

  std::vector<ColumnBlock> read() {
    std::vector<ColumnBlock> blocks;
    std::size_t columns = 0;
    std::size_t sets = 0;
    for (const std::vector<TextLine>& lines : blocks_) {
      if (lines.empty()) continue;
      ColumnBlock block =
          BlockReader(lines, name_, notes_).read(names_, lines.back().number == unended_line_);
      for (TextColumn& column : block) column.number = ++columns;
      for (std::size_t k = 1; k < block.size(); ++k) {
        if (k > 1 && has_error_bars_) {
          block[k].name = fmt::format("error bar {} of set {}", k - 1, sets - 1);
        } else if (legends_.contains(sets++)) {
          block[k].name = legends_[sets - 1];
        } else if (is_grace_ && block[k].name.empty()) {
          // Such as the x, y and z that GROMACS writes with no legend.
          block[k].name = fmt::format("set {}", sets - 1);
        }
      }
      if (!block.empty()) blocks.push_back(std::move(block));
    }
    return blocks;
  }

 private:
  void sort(std::string_view line, std::size_t number) {
    const std::string_view bare = trimmed(line);
    if (bare.starts_with("LAMMPS (")) {
      throw InputError(
          "{} is a log of LAMMPS. Take its thermodynamic output first: awk '/^ *Step/{{p=1}} "
          "/^Loop/{{p=0}} p' LOG > thermo.dat",
          name_);
    }
    if (bare.starts_with("ITEM:"))
      throw InputError("{} is a dump of LAMMPS, which has no series. Give columns.", name_);
    if (bare == "&") {
      blocks_.emplace_back();
    } else if (bare.starts_with('@')) {
      read_grace_command(bare.substr(1));
    } else if (const std::size_t end = bare.find_first_not_of("#%!/");
               end != 0 && !begins_with_failed_cell(bare)) {
      read_comment(trimmed(bare.substr(std::min(end, bare.size()))), number);
    } else if (bare.find_first_not_of(",; \t") != std::string_view::npos &&
               !bare.starts_with("sep=")) {
      const std::size_t comment = std::min(line.size(), line.find('#'));
      blocks_.back().push_back(
          {begins_with_failed_cell(line.substr(comment)) ? line : line.substr(0, comment), number});
    }
  }

  void read_grace_command(std::string_view command) {
    const Cells words = cells_of(command, ' ');
    if (words.size() == 3 && words[1] == "legend" && words[0].starts_with('s'))
      legends_[parse_count(words[0].substr(1)).value_or(0)] = excerpt(words[2]);
    if (words.size() == 2 && lower_case(words[0]) == "type")
      has_error_bars_ = lower_case(words[1]).starts_with("xyd");
    is_grace_ = true;
    names_.clear();
  }

  // The last comment before the data may name the columns. PLUMED's and Stan's say more.
  void read_comment(std::string_view comment, std::size_t number) {
    Cells words = cells_of(comment, comment.find(',') == std::string_view::npos ? ' ' : ',');
    std::vector<TextLine>& lines = blocks_.back();
    if (words[0] == "FIELDS") {
      words.erase(words.begin());
      if (has_fields_ && words != names_)
        throw InputError("{} line {}: the fields change here. Split the file.", name_, number);
      names_ = words;
      has_fields_ = true;
    } else if (words.size() == 3 && words[0] == "SET" && words[1].starts_with("min_")) {
      if (!lines.empty()) return;
      notes_.push_back(fmt::format(
          "{} is periodic, and its jumps count as motion. Give its sine or its cosine instead.",
          excerpt(words[1].substr(4))));
    } else if (comment == "Adaptation terminated" && lines.size() > 1) {
      const auto header =
          std::ranges::find(lines.rbegin(), lines.rend(), lines[0].text, &TextLine::text);
      if (header == lines.rbegin()) return;
      notes_.push_back(fmt::format("The warm-up, before line {}, was left out.", number));
      lines.erase(header.base(), lines.end());
    } else if (!has_fields_ && lines.empty() && !comment.empty()) {
      const bool is_prose = std::ranges::any_of(words, [](const std::string& word) {
        return is_one_of(word, "the of by with from for and on in is data chains walkers replicas");
      });
      names_ = is_prose ? Cells{} : words;
    }
  }

  const std::string& name_;
  std::vector<std::string>& notes_;
  std::vector<std::vector<TextLine>> blocks_{1};
  std::size_t unended_line_ = 0;
  Cells names_;
  bool has_fields_ = false;
  std::map<std::size_t, std::string> legends_;  // by set
  bool is_grace_ = false;
  bool has_error_bars_ = false;
};

}  // namespace

std::vector<ColumnBlock> parse_column_file(std::string_view text, const std::string& name,
                                           std::vector<std::string>& notes) {
  return FileReader(text, name, notes).read();
}

}  // namespace chainswarm
