#include "host/config/table_files.hpp"

#include <algorithm>

#include "host/base/errors.hpp"
#include "host/base/text.hpp"
#include "host/model/keys.hpp"

namespace chainswarm {
namespace {

// In kT: a pair all but never gets there.
constexpr double kOutOfReach = 10;
constexpr double kWall = 30;

// Programs pad a table with zeros, before its wall and beyond its range.
Knots unpadded(Knots knots, bool keeps_range) {
  const auto first = std::ranges::find_if(knots, [](const Knot& knot) { return knot.y != 0; });
  if (first != knots.end() && first->y > kWall && knots.end() - first > 1)
    knots.erase(knots.begin(), first);
  while (!keeps_range && knots.size() > 2 && knots.back().y == 0 && knots.end()[-2].y == 0)
    knots.pop_back();
  return knots;
}

// A step at either end keeps its outer side.
Knots between(const Knots& all, double least, double most) {
  const auto begin = std::ranges::upper_bound(all, least, {}, &Knot::x);
  Knots knots(all.front().x < least ? begin : all.begin(),
              std::ranges::upper_bound(all, most, {}, &Knot::x));
  if (all.front().x < least) knots.insert(knots.begin(), {least, value_at(all, least)});
  if (knots.back().x < std::min(most, all.back().x)) knots.push_back({most, value_at(all, most)});
  return knots;
}

// Where a steep repulsion or a hard core keeps sites apart. A soft table has no size of its own.
std::optional<double> wall_of(const Knots& knots) {
  const auto last_above = [&](double energy) {
    const auto found = std::find_if(knots.rbegin(), knots.rend(),
                                    [&](const Knot& knot) { return knot.y > energy; });
    return found == knots.rend() ? knots.front().x : found->x;
  };
  const double floor = std::ranges::min(knots, {}, &Knot::y).y;
  const double wall = last_above(floor + kWall);
  return wall > 0 && last_above(floor + 1) < 1.6 * wall ? std::optional(wall) : std::nullopt;
}

// In radii.
double unit_of(const TableText& text, const Spec& spec) {
  if (spec.table_unit) return *spec.table_unit;
  if (text.length_unit == "diameters") return kDiameter;
  if (text.length_unit == "radii") return 1;
  const Knots knots = unpadded(text.knots, false);
  const std::optional<double> wall = spec.core ? std::nullopt : wall_of(knots);
  std::string sign;
  if (!text.length_unit.empty()) {
    sign = "says that r is in " + text.length_unit;
  } else if (wall && (*wall < 1.25 || *wall > 2.5)) {
    sign = fmt::format("keeps sites about {:.2g} apart", *wall);
  } else if (knots.back().x < 1.9) {
    sign = fmt::format("ends at r = {:.3g}", knots.back().x);
  } else {
    return 1;
  }
  throw InputError(
      "{} {}, but here lengths are in radii, so that sites touch at 2. Give table_unit: radius, "
      "diameter, or the number of radii that r = 1 is.",
      spec.table, sign);
}

void check_energy_unit(const TableText& text, const Spec& spec, const std::string& name) {
  if (text.energy_unit.empty() || spec.given.contains("epsilon") ||
      spec.given.contains("temperature"))
    return;
  throw InputError("{} has its energies in {}, not in kT. Give temperature, as kT in that unit.",
                   name, text.energy_unit);
}

// What happens before the first row and at the cutoff must be what the user meant.
void check_ends(const Knots& knots, const Spec& spec) {
  const Knot first = knots.front();
  if (!spec.given.contains("core") && first.x > 0 && std::abs(first.x - kDiameter) > 1e-9 &&
      spec.epsilon * first.y < kOutOfReach) {
    check_spacing(knots, spec.table, "r", spec.epsilon, 0);
    throw InputError(
        "{} begins at r = {:g} with only {:.3g} kT, so pairs would meet a hard core there. Begin "
        "it "
        "at a smaller r. Or give core: true for the usual one at 2 as well, and false for that one "
        "alone.",
        spec.table, first.x, spec.epsilon * first.y);
  }
  if (const double last = spec.epsilon * knots.back().y;
      !spec.given.contains("shift") && std::abs(last) > 0.1) {
    throw InputError(
        "{} has {:.3g} kT at its cutoff. Give shift: false for a step there, or true to move all "
        "of "
        "it by that.",
        spec.table, last);
  }
}

}  // namespace

std::string TableFiles::name_of(const std::string& path) const {
  const auto found = names_.find(path);
  return found == names_.end() ? path : found->second;
}

const TableText& TableFiles::text_of(const std::string& path, const char* x_name) {
  if (!files_.contains(path))
    files_[path] = parse_table(read_text_file(path, std::size_t{16} << 20U), name_of(path), x_name);
  return files_[path];
}

void TableFiles::apply(Spec& spec) {
  if (!spec.table.empty()) apply_potential(spec);
  if (spec.field_table.empty()) return;
  const TableText& text = text_of(spec.field_table, "y/Ly");
  auto& field = fields_[spec.field_table];
  if (!field) field = std::make_shared<const TabulatedField>(text.knots);
  spec.tabulated_field = field;
  spec.given["field_table"] = spec.field_table = name_of(spec.field_table);
  if (!text.energy_unit.empty())
    throw InputError("{} has its energies in {}. Give them in kT, and say so in its header.",
                     spec.field_table, text.energy_unit);
  if (!text.columns.empty())
    spec.read.push_back(fmt::format("{}: {}", spec.field_table, text.columns));
}

void TableFiles::apply_potential(Spec& spec) {
  const TableText& text = text_of(spec.table, "r");
  const bool is_ours = our_own_.contains(spec.table);
  const std::string path = std::exchange(spec.table, name_of(spec.table));
  spec.given["table"] = spec.table;
  const double unit = is_ours ? 1 : unit_of(text, spec);
  check_energy_unit(text, spec, spec.table);
  Knots all = is_ours ? text.knots : unpadded(text.knots, spec.cutoff > 0);
  for (Knot& knot : all) knot.x *= unit;

  const KeyInfo& cutoff = find_key("cutoff", "");
  const double core = spec.core ? std::max<double>(kDiameter, all.front().x) : all.front().x;
  if (spec.cutoff == 0) spec.cutoff = all.back().x;
  if (all.front().x < 0 || spec.cutoff <= core || spec.cutoff > all.back().x * (1 + 1e-9) ||
      spec.cutoff < cutoff.least || spec.cutoff > cutoff.most) {
    throw InputError(
        "{} has r from {:g} to {:g}, and the cutoff is {:g}. No r may be negative, and the cutoff "
        "must lie within the table and beyond any core, from {:g} to {:g} radii. Change the rows, "
        "or cutoff.",
        spec.table, all.front().x, all.back().x, spec.cutoff, cutoff.least, cutoff.most);
  }
  Knots knots = between(all, core, spec.cutoff);
  if (!is_ours) check_ends(knots, spec);
  const double last = spec.shift ? knots.back().y : 0;
  if (!is_ours) {
    spec.read.push_back(fmt::format("{}: {}; from {:g} to {:g} radii, with r = 1 as {:g}{}",
                                    spec.table, text.columns, core, spec.cutoff, unit,
                                    last == 0 ? "" : fmt::format("; shifted by {:.3g}", -last)));
  }
  for (Knot& knot : knots) knot.y -= last;
  auto& potential = potentials_[{path, unit, spec.cutoff, spec.shift, spec.core}];
  if (!potential) potential = std::make_shared<const TabulatedPotential>(std::move(knots));
  spec.tabulated = potential;
}

}  // namespace chainswarm
