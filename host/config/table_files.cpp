#include "host/config/table_files.hpp"

#include <algorithm>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/config/column_file.hpp"
#include "host/model/keys.hpp"

namespace chainswarm {
namespace {

Knots cut_and_shifted(Knots knots, const Spec& spec) {
  if (spec.cutoff < knots.back().x) {
    const auto beyond = std::ranges::lower_bound(knots, spec.cutoff, {}, &Knot::x);
    *beyond = {spec.cutoff, beyond->x == spec.cutoff ? beyond->y : value_at(knots, spec.cutoff)};
    knots.erase(std::next(beyond), knots.end());
  }
  const double last = spec.shift ? knots.back().y : 0;
  for (Knot& knot : knots) knot.y -= last;
  return knots;
}

}  // namespace

Knots parse_knots(std::string_view text, const std::string& name, const char* x_name) {
  std::vector<std::string> notes;
  const std::vector<ColumnBlock> blocks = parse_column_file(std::string(text) + '\n', name, notes);
  if (blocks.size() != 1 || blocks[0].size() != 2) {
    throw InputError("{} has {} columns. Give two: {}, and the energy in kT.", name,
                     blocks.empty() ? 0 : blocks.back().back().number, x_name);
  }
  // A series can do without a row, but here it would change the physics.
  if (!notes.empty()) throw InputError("{}: {} Mend the table.", name, notes.front());
  for (const TextColumn& column : blocks[0]) {
    if (!column.complaint.empty())
      throw InputError("{} A hard core or a wall needs no rows.", column.complaint);
  }
  const bool is_reversed = lower_case(blocks[0][1].name) == lower_case(x_name);
  Knots knots;
  for (std::size_t row = 0; row < blocks[0][0].values.size(); ++row)
    knots.push_back(
        {blocks[0][is_reversed ? 1 : 0].values[row], blocks[0][is_reversed ? 0 : 1].values[row]});
  check_knots(knots, name, x_name);
  return knots;
}

std::string TableFiles::name_of(const std::string& path) const {
  const auto found = names_.find(path);
  return found == names_.end() ? path : found->second;
}

const Knots& TableFiles::knots(const std::string& path, const char* x_name) {
  if (!files_.contains(path))
    files_[path] = parse_knots(read_text_file(path, std::size_t{16} << 20U), name_of(path), x_name);
  return files_[path];
}

void TableFiles::apply(Spec& spec) {
  if (!spec.table.empty()) apply_potential(spec);
  if (spec.field_table.empty()) return;
  auto& field = fields_[spec.field_table];
  if (!field) field = std::make_shared<const TabulatedField>(knots(spec.field_table, "y/Ly"));
  spec.tabulated_field = field;
  spec.given["field_table"] = spec.field_table = name_of(spec.field_table);
}

void TableFiles::apply_potential(Spec& spec) {
  const Knots& all = knots(spec.table, "r");
  const std::string path = std::exchange(spec.table, name_of(spec.table));
  spec.given["table"] = spec.table;
  const KeyInfo& cutoff = find_key("cutoff", "");
  if (spec.cutoff == 0) spec.cutoff = all.back().x;
  if (all.front().x < 0 || spec.cutoff <= all.front().x ||
      spec.cutoff > all.back().x * (1 + 1e-9) || spec.cutoff < cutoff.least ||
      spec.cutoff > cutoff.most) {
    throw InputError(
        "{} has r from {:g} to {:g}, and the cutoff is {:g}. No r may be negative, and the cutoff "
        "must lie within the table, from {:g} to {:g} radii. Change the rows, or cutoff.",
        spec.table, all.front().x, all.back().x, spec.cutoff, cutoff.least, cutoff.most);
  }
  if (const double last = spec.epsilon * value_at(all, spec.cutoff);
      !spec.given.contains("shift") && std::abs(last) > 0.1) {
    spec.start_notes.push_back(fmt::format(
        "{} has {:.3g} kT at its cutoff, and was shifted by that, to end at 0. For a step there, "
        "give shift = false.",
        spec.table, last));
  }
  auto& potential = potentials_[{path, spec.cutoff, spec.shift}];
  if (!potential)
    potential = std::make_shared<const TabulatedPotential>(cut_and_shifted(all, spec));
  spec.tabulated = potential;
}

}  // namespace chainswarm
