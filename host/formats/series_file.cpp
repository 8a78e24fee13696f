#include "host/formats/series_file.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/formats/clocks.hpp"
#include "host/formats/column_file.hpp"
#include "host/formats/npy.hpp"

namespace chainswarm {
namespace {

// In lower case, without a unit or punctuation.
std::string stem_of(std::string_view name) {
  std::string stem = lower_case(name.substr(0, name.find_first_of("([/")));
  std::erase_if(stem, [](char letter) { return letter < 'a' || letter > 'z'; });
  return stem;
}

bool is_named_as(const TextColumn& column, std::string_view stems) {
  return column.name.find_first_of("123456789") == std::string::npos &&
         std::ranges::count(split_words(stems), stem_of(column.name)) > 0;
}

bool is_constant(const TextColumn& column) {
  return std::ranges::min(column.values) == std::ranges::max(column.values);
}

std::string label_of(const TextColumn& column) {
  return fmt::format("{}{}", column.number, column.name.empty() ? "" : " (" + column.name + ")");
}

class Sorter {
 public:
  Sorter(std::vector<ColumnBlock> blocks, const std::string& name, SeriesFile& file)
      : blocks_(std::move(blocks)), name_(name), file_(file) {}

  void sort(const std::string& chosen) {
    if (!chosen.empty()) choose(chosen);
    for (ColumnBlock& block : blocks_) sort(block);
    if (chains_.empty()) {
      throw InputError(
          "{} has nothing but times, indices or text: a column that keeps rising is no chain. To "
          "take one all the same, give --column.",
          name_);
    }
    const bool are_named = std::ranges::any_of(
        chains_, [&](const Chain& chain) { return !quantity_of(*chain.column).empty(); });
    const bool some_vary = !std::ranges::all_of(
        chains_, [](const Chain& chain) { return is_constant(*chain.column); });
    std::map<std::string, std::size_t> places;
    std::vector<std::vector<const Chain*>> groups;
    for (const Chain& chain : chains_) {
      if (are_named && some_vary && chosen_.empty() && is_constant(*chain.column)) {
        left_out_["constant"].push_back(label_of(*chain.column));
        continue;
      }
      const auto [place, is_new] =
          places.try_emplace(chosen_.empty() ? quantity_of(*chain.column) : "", groups.size());
      if (is_new) groups.emplace_back();
      groups[place->second].push_back(&chain);
    }
    for (const auto& group : groups) add_quantity(group);
    for (const auto& [kind, labels] : left_out_)
      file_.notes.push_back(
          fmt::format("Left out, as {}: column {}.", kind, fmt::join(labels, ", ")));
  }

 private:
  struct Chain {
    const TextColumn* column;
    std::vector<double> values;
  };

  void choose(const std::string& chosen) {
    std::vector<const TextColumn*> all;
    std::vector<std::string> labels;
    for (const ColumnBlock& block : blocks_) {
      for (const TextColumn& column : block) {
        all.push_back(&column);
        if (labels.size() < 20) labels.push_back(label_of(column));
      }
    }
    // A number counts the columns. A name may be in another letter case, and may hold a comma.
    const auto take = [&](std::string_view word) {
      const std::size_t before = chosen_.size();
      for (int pass = 0; pass < 4 && chosen_.size() == before; ++pass) {
        for (const TextColumn* column : all) {
          const std::string_view bare =
              trimmed(std::string_view(column->name).substr(0, column->name.find_first_of("([")));
          const std::array matches{parse_count(word) == column->number, word == column->name,
                                   lower_case(word) == lower_case(column->name),
                                   lower_case(word) == lower_case(bare)};
          if (matches[pass] && !word.empty()) chosen_.push_back(column);
        }
      }
      return chosen_.size() > before;
    };
    if (take(chosen)) return;
    for (const std::string_view word : split(chosen, ',')) {
      if (take(trimmed(word))) continue;
      throw InputError("--column: {} has no column '{}'. It has {}{}.", name_, excerpt(word),
                       fmt::join(labels, ", "), all.size() > labels.size() ? " and more" : "");
    }
  }

  void sort(const ColumnBlock& block) {
    const TextColumn* clock = nullptr;
    const TextColumn* labels = nullptr;
    std::vector<const TextColumn*> series;
    for (const TextColumn& column : block) {
      const bool is_chosen = std::ranges::count(chosen_, &column) > 0;
      if (!is_chosen && column.complaint.empty() && is_named_as(column, "chain walker replica") &&
          block.size() > 1 && std::ranges::all_of(column.values, [](double value) {
            return value == std::floor(value);
          })) {
        labels = &column;
      } else if (!is_chosen && is_clock(column)) {
        // An index only counts the rows, so a later column is more likely the time.
        if (column.complaint.empty()) clock = &column;
        left_out_["a time or an index"].push_back(label_of(column));
      } else if (!is_chosen && !column.has_numbers && block.size() > 1) {
        left_out_["text, or empty"].push_back(label_of(column));
      } else if (is_chosen || chosen_.empty()) {
        if (!column.complaint.empty()) {
          throw InputError("{}{}", column.complaint,
                           block.size() > 1 && !is_chosen ? " Or choose another --column." : "");
        }
        series.push_back(&column);
      }
    }
    if (series.empty()) return;
    std::map<double, std::vector<std::size_t>> rows_by_chain;
    for (std::size_t row = 0; row < block[0].values.size(); ++row)
      rows_by_chain[labels != nullptr ? labels->values[row] : 0].push_back(row);
    for (auto& [label, rows] : rows_by_chain) {
      if (clock != nullptr) follow(*clock, series, rows);
      for (const TextColumn* column : series) {
        Chain& chain = chains_.emplace_back(Chain{column, {}});
        for (const std::size_t row : rows) chain.values.push_back(column->values[row]);
      }
    }
    if (labels != nullptr) split_by_ = ", split by column " + label_of(*labels);
  }

  static bool is_clock(const TextColumn& column) {
    return is_named_as(column,
                       "time step steps timestep index iteration iter draw frame sweep unnamed") ||
           runs_like_a_clock(column.values);
  }

  // Takes from `rows` those that a restart wrote again.
  void follow(const TextColumn& clock, const std::vector<const TextColumn*>& series,
              std::vector<std::size_t>& rows) {
    std::vector<double> times;
    std::vector<bool> repeats;
    for (std::size_t i = 0; i < rows.size(); ++i) {
      times.push_back(clock.values[rows[i]]);
      repeats.push_back(i > 0 && std::ranges::all_of(series, [&](const TextColumn* column) {
                          return column->values[rows[i]] == column->values[rows[i - 1]];
                        }));
    }
    if (!runs_like_a_clock(times)) {
      throw InputError(
          "{}: column {} does not rise, so the rows may be out of order. Sort them, or remove it.",
          name_, label_of(clock));
    }
    const Timeline line = timeline_of(times, repeats);
    if (line.fresh_start) {
      throw InputError(
          "{}: the time begins afresh in row {}. If those are independent runs, number them in a "
          "column named chain. If they are one, remove column {}.",
          name_, rows[*line.fresh_start] + 1, label_of(clock));
    }
    if (line.uneven_step) {
      throw InputError(
          "{}: the time takes another step in row {}, from {:g} to {:g}, and tau_int needs even "
          "ones. "
          "Keep one even stretch, or remove column {} if the rows are even all the same.",
          name_, rows[*line.uneven_step] + 1, times[*line.uneven_step - 1],
          times[*line.uneven_step], label_of(clock));
    }
    std::size_t place = 0;
    if (const auto erased =
            std::erase_if(rows, [&](std::size_t /*row*/) { return line.superseded[place++]; }))
      note(
          fmt::format("The time goes back, as at a restart. Rows that were written again count "
                      "once: {} of them.",
                      erased));
    file_.time_step = line.step;
  }

  void note(const std::string& text) {
    if (std::ranges::count(file_.notes, text) == 0) file_.notes.push_back(text);
  }

  // Names that only number the chains name no quantity. pandas reads E, E as E, E.1.
  [[nodiscard]] std::string quantity_of(const TextColumn& column) const {
    const std::string_view name = column.name;
    const std::string stem = stem_of(name);
    if (name.find_first_not_of("0123456789") == std::string_view::npos) return "";
    const std::string_view before = name.substr(0, name.find_last_not_of("0123456789") + 1);
    if (before.size() == name.size()) return column.name;
    if (std::ranges::count(split_words("chain walker replica rep run seed column col"), stem) > 0)
      return "";
    const std::string_view first = before.substr(0, before.size() - 1);
    const bool is_repeated =
        before.ends_with('.') && std::ranges::count(blocks_[0], first, &TextColumn::name) > 0;
    return std::string(is_repeated ? first : name);
  }

  void add_quantity(const std::vector<const Chain*>& chains) {
    Series series{chains.size(), chains[0]->values.size(), 1, {}};
    std::vector<std::string> columns;
    std::vector<const TextColumn*> seen;
    for (const Chain* chain : chains) {
      if (chain->values.size() != series.samples) {
        throw InputError(
            "{}: a chain of column {} has {} samples, but another has {}. Cut them to one length, "
            "or choose a --column.",
            name_, label_of(*chain->column), chain->values.size(), series.samples);
      }
      series.values.insert(series.values.end(), chain->values.begin(), chain->values.end());
      if (columns.size() < 9 && std::ranges::count(seen, chain->column) == 0) {
        columns.push_back(columns.size() < 8 ? label_of(*chain->column) : "and more");
        seen.push_back(chain->column);
      }
    }
    const bool is_mixed = !chosen_.empty() && seen.size() > 1;
    file_.quantities.push_back({is_mixed ? "" : quantity_of(*chains[0]->column),
                                fmt::format("column {}{}", fmt::join(columns, ", "), split_by_),
                                std::move(series)});
  }

  std::vector<ColumnBlock> blocks_;
  const std::string& name_;
  SeriesFile& file_;
  std::vector<const TextColumn*> chosen_;
  std::vector<Chain> chains_;
  std::map<std::string, std::vector<std::string>> left_out_;  // by the reason
  std::string split_by_;
};

Series transposed(const Series& series) {
  Series turned{series.samples, series.chains, series.components, {}};
  for (std::size_t column = 0; column < series.samples; ++column) {
    for (std::size_t row = 0; row < series.chains; ++row) {
      const double* value = &series.values[(row * series.samples + column) * series.components];
      turned.values.insert(turned.values.end(), value, value + series.components);
    }
  }
  return turned;
}

// An array's rows are what a table's columns are.
void read_array(std::string_view bytes, const std::string& name, const std::string& chosen,
                bool draws_come_first, SeriesFile& file) {
  Series all = parse_npy(bytes, name, file.notes);
  if (draws_come_first && all.chains > 1) all = transposed(all);
  const std::uint64_t only = parse_count(chosen).value_or(0);
  if (!chosen.empty() && (only == 0 || only > all.chains))
    throw InputError("--column: {} has the chains 1 to {}. Give one's number.", name, all.chains);
  Series series{0, all.samples, all.components, {}};
  const std::size_t width = all.samples * all.components;
  for (std::size_t chain = 0; chain < all.chains; ++chain) {
    const auto row = std::span(all.values).subspan(chain * width, width);
    if (only != 0 && only != chain + 1) continue;
    // Among many short chains, one may rise throughout by chance.
    if (only == 0 && all.chains > 1 && all.chains < all.samples && runs_like_a_clock(row)) {
      file.notes.push_back(fmt::format("Left out, as a time or an index: row {}.", chain + 1));
      continue;
    }
    series.values.insert(series.values.end(), row.begin(), row.end());
    ++series.chains;
  }
  if (series.chains == 0) throw InputError("{} has nothing but times or indices.", name);
  file.quantities.push_back(
      {"", only == 0 ? "the array's rows" : fmt::format("row {}", only), std::move(series)});
}

}  // namespace

SeriesFile parse_series(std::string bytes, const std::string& name, const std::string& chosen,
                        SeriesAxes axes) {
  SeriesFile file;
  if (bytes.starts_with(kNpyMagic)) {
    read_array(bytes, name, chosen, axes == SeriesAxes::kDrawChain, file);
  } else {
    if (axes == SeriesAxes::kChainDraw)
      throw InputError("--axes: {} is text, where a chain is a column. Transpose it.", name);
    auto blocks = parse_column_file(decode_text(std::move(bytes), name), name, file.notes);
    std::erase_if(blocks, [](const ColumnBlock& block) { return block[0].values.empty(); });
    if (blocks.empty())
      throw InputError("{} has no numbers. Give a column of them for each chain.", name);
    Sorter(std::move(blocks), name, file).sort(chosen);
  }
  for (const Quantity& quantity : file.quantities) {
    if (quantity.series.samples >= 8) continue;
    throw InputError(
        "{} has {} chains of only {} samples, and needs at least 8. In text a chain is a column, "
        "and in an array a row, unless you give --axes draw,chain.",
        name, quantity.series.chains, quantity.series.samples);
  }
  return file;
}

}  // namespace chainswarm
