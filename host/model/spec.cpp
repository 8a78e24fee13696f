#include "host/model/spec.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <set>

#include "host/base/text.hpp"
#include "host/model/advice.hpp"
#include "host/model/annealing.hpp"
#include "host/model/bodies.hpp"
#include "host/model/convex.hpp"
#include "host/model/insertions.hpp"
#include "host/model/keys.hpp"
#include "host/model/lattices.hpp"
#include "host/model/slab.hpp"
#include "host/model/tiles.hpp"
#include "kernels/engine.hpp"

namespace chainswarm {
namespace {

// A mean is the same under any scheme, so a run for one takes the best, as do constant
// pressure, annealing and slabs. But a key that only the default scheme has, such as kernel, asks
// for that, and so does refresh = inf.
const SchemeRow* chosen_scheme(Spec spec, const Json& values) {
  const SchemeRow* const best = best_scheme(spec);
  if (values.contains("scheme")) return best;
  Spec under_best = spec;
  under_best.scheme = best;
  spec.scheme = &spec.shape->schemes.front();
  const bool needs_default =
      std::isinf(spec.refresh) || std::ranges::any_of(all_keys(), [&](const KeyInfo& key) {
        return values.contains(key.name) && spec.takes(key.name) && !under_best.takes(key.name);
      });
  return (spec.target != nullptr || spec.pressure || spec.anneals() || spec.asks_for_slab) &&
                 !needs_default
             ? best
             : spec.scheme;
}

void complete_shape(Spec& spec) {
  const auto has_key = [&](const char* key) {
    return std::ranges::count(spec.shape->keys, key) > 0;
  };
  if (spec.shape->hull != 0) complete_hull(spec);
  if (has_key("bond")) spec.sites = {{spec.bond / 2, 0, 1, 0.0}, {-spec.bond / 2, 0, 1, 0.0}};
  if (has_key("sites") && !spec.sites.empty() && spec.sites.front().z)
    spec.shape = &row_of_bodies_in_space();
}

// Pair tables say how many species there are, and their diameters how large.
std::vector<double> radii_of_pairs(const Spec& spec) {
  const std::size_t pairs =
      spec.pair_diameters.empty() ? spec.pair_epsilons.size() : spec.pair_diameters.size();
  std::vector<double> radii;
  for (std::size_t kind = 0; pair_index(kind, kind) < pairs; ++kind)
    radii.push_back(spec.pair_diameters.empty() ? 1
                                                : spec.pair_diameters[pair_index(kind, kind)] / 2);
  return radii;
}

// Those that are off at first.
void measure_the_target(Spec& spec, const Json& values) {
  if (spec.target == nullptr) return;
  if (spec.target->axis_weights != nullptr && !values.contains("tensor")) spec.tensor = true;
  if (spec.target->inserted >= 0 && !values.contains("insertions"))
    spec.insertions = std::min(spec.particles, kMostInsertions);
}

}  // namespace

Situation Spec::situation() const {
  Situation now{scheme->name, move_keys, kernel, hull ? hull->reach() : reach(), mean_reach()};
  for (const Parameter& parameter : move().parameters) {
    if (parameter.derived == nullptr)
      now.keys.emplace(parameter.name,
                       parameter.usual_for != nullptr ? parameter.usual_for(now) : parameter.usual);
  }
  return now;
}

bool Spec::takes(const std::string& name) const {
  const KeyInfo& key = find_key(name, "");
  if (anneals() && key.is(KeyInfo::kNotAnnealed)) return false;
  if (key.applies != nullptr) return key.applies(*this);
  const auto names = [&](const KeyNames& keys) { return std::ranges::count(keys, name) > 0; };
  return *key.scope == '\0' || names(shape->keys) || names(potential->keys) ||
         std::ranges::count(move().parameters, name, &Parameter::name) > 0;
}

std::vector<Site> Spec::outline() const {
  if (!hull) return body();
  std::vector<Site> all;
  for (const Vector& vertex : hull->vertices) {
    all.push_back({vertex.x, vertex.y, hull->reach()});
    if (dimensions() == 3) all.back().z = vertex.z;
  }
  return all;
}

std::vector<Species> Spec::species() const {
  if (has_angle() || (radii.empty() && polydispersity == 0))
    return {{body().front().radius, particles}};
  return radii.empty() ? species_by_spread(polydispersity, std::max(particles, 2U))
                       : species_by_shares(radii, shares, particles, has_pair_tables());
}

std::vector<double> Spec::site_radii() const {
  std::vector<double> all;
  for (const Species& kind : species())
    all.insert(all.end(), std::size_t{kind.count} * sites_per_particle(), kind.radius);
  for (std::size_t i = 0; i < all.size() && has_angle(); ++i)
    all[i] = body()[i % body().size()].radius;
  return all;
}

bool Spec::starts_as_crystal() const { return lattice_named(start) != nullptr; }

double Spec::core_diameter() const {
  const double before_table = tabulated ? tabulated->knots.front().x : 0;
  return std::max(before_table, potential->has_core || core ? 2.0 : 0.0);
}

double Spec::widest_diameter() const {
  if (!pair_diameters.empty()) return std::ranges::max(pair_diameters);
  return 2 * (has_angle() ? std::ranges::max(body(), {}, &Site::radius).radius
                          : species().back().radius);
}

// By the volume that a pair excludes on average, over that which its radii would.
double Spec::excluding_density() const {
  // Tables of a wrong length are refused later.
  if (pair_diameters.size() != pair_index(radii.size(), 0) || pair_diameters.empty())
    return density;
  const auto volume = [&](double diameter) {
    return diameter * diameter * (dimensions() == 3 ? diameter : 1);
  };
  double excluded = 0;
  double if_additive = 0;
  for (const Species& a : species()) {
    for (const Species& b : species()) {
      const double pairs = static_cast<double>(a.count) * b.count;
      excluded += pairs * volume(pair_diameters[pair_index(a.listed, b.listed)]);
      if_additive += pairs * volume(a.radius + b.radius);
    }
  }
  return density * std::min(1.0, excluded / if_additive);
}

double Spec::range() const {
  return widest_diameter() / 2 * std::max(core_diameter(), soft() ? cutoff : 0);
}

std::map<std::string, Knots> Spec::tables() const {
  std::map<std::string, Knots> all;
  if (tabulated) all["table"] = tabulated->knots;
  if (tabulated_field) all["field_table"] = tabulated_field->knots;
  return all;
}

double Spec::length() const {
  double longest = reach();
  for (const Site& a : body()) {
    for (const Site& b : body()) longest = std::max(longest, norm(a.place() - b.place()));
  }
  return longest;
}

double Spec::reach() const {
  double farthest = 0;
  for (const Site& site : body()) farthest = std::max(farthest, norm(site.place()));
  return farthest;
}

// A disk that turns about its own centre has no length but its radius.
double Spec::mean_reach() const {
  if (hull) return std::max(hull->mean_reach(), hull->outer_radius() / 4);
  double squares = 0;
  for (const Site& site : body()) squares += dot(site.place(), site.place());
  const double root = std::sqrt(squares / sites_per_particle());
  return root < 0.05 ? widest_diameter() / 2 : root;
}

double Spec::content() const {
  if (hull) return particles * hull->content();
  if (has_angle())
    return particles * (turns_in_space() ? volume_of_union(body()) : area_of_union(body()));
  double powers = 0;
  for (const Species& kind : species())
    powers += kind.count * kind.radius * kind.radius * (dimensions() == 3 ? kind.radius : 1);
  return powers * std::numbers::pi * (dimensions() == 3 ? 4.0 / 3 : 1);
}

double Spec::filled_share() const {
  return walls == WallsId::kBall ? std::numbers::pi / (2 * dimensions()) : 1;
}

std::array<double, 3> Spec::sides() const {
  const double cube = content() / (density * aspect * filled_share());
  const double width = dimensions() == 3 ? std::cbrt(cube) : std::sqrt(cube);
  return {width, width * aspect, dimensions() == 3 ? width : 0};
}

double Spec::number_per_density() const { return std::ldexp(particles / content(), dimensions()); }

unsigned team_of(const std::string& word) {
  return word == "block" ? kTeams.back() : static_cast<unsigned>(parse_count(word).value_or(0));
}

Spec spec_from(const Json& values) {
  Spec spec;
  for (const KeyInfo& key : all_keys()) {
    if (values.contains(key.name) && !key.is_for_whole_run()) key.set(spec, values[key.name]);
  }
  complete_shape(spec);
  if (!values.contains("cutoff")) spec.cutoff = spec.potential->cutoff;
  if (!values.contains("shift")) spec.shift = spec.potential->is_shifted && !spec.tail;
  if (spec.temperature && !values.contains("epsilon")) spec.epsilon = 1 / *spec.temperature;
  if (spec.radii.empty() && spec.polydispersity == 0) spec.radii = radii_of_pairs(spec);
  if (spec.scheme == nullptr) spec.scheme = chosen_scheme(spec, values);
  // Two shapes may have different moves under one name.
  if (const SchemeRow* own = spec.shape->own(*spec.scheme)) spec.scheme = own;
  if (!values.contains("kernel")) spec.kernel = spec.scheme->kernel;
  for (const AliasRow& alias : alias_rows()) {
    if (values.value("scheme", "") == alias.name) spec.kernel = alias.kernel.value_or(spec.kernel);
  }
  if (!values.contains("box_moves") && spec.starts_as_crystal()) spec.box_moves = BoxMoves::kSides;
  if (spec.anneals()) complete_annealing(spec);
  if (spec.asks_for_slab) complete_slab(spec, values);
  measure_the_target(spec, values);
  if (!values.contains("refresh")) {
    const bool straight = spec.move().only_translates && spec.kernel == LiftingRule::kStraight;
    spec.refresh = straight ? 0.2 : spec.scheme->refresh;
    // Events seldom reach the thin gas above a sediment or round a cloud, but refreshments do.
    if (spec.gravity != 0 || spec.trap != 0) spec.refresh = 0.2;
  }
  return spec;
}

Json config_of(const Spec& spec) {
  Json config = Json::object();
  for (const KeyInfo& key : all_keys()) {
    if (key.is_for_whole_run() || !spec.takes(key.name)) continue;
    if (const Json value = key.value_in(spec); !value.is_null()) config[key.name] = value;
  }
  return config;
}

std::string describe(const Spec& spec) {
  return fmt::format(
      "{} {}{}{} {} {:g}{}, {}{}{}", spec.particles,
      spec.soft() ? "soft " : (spec.is_mixture() ? "unequal " : ""), spec.shape->name,
      spec.soft() ? fmt::format(" ({})", spec.potential->name) : "",
      spec.pressure ? "at pressure" : (spec.anneals() ? "annealed to density" : "at density"),
      spec.pressure.value_or(spec.density), spec.has_walls() ? " in a " + name_of(spec.walls) : "",
      spec.scheme->name, spec.takes("kernel") ? " " + name_of(spec.kernel) : "",
      is_tiled(spec) ? fmt::format(" in tiles of {}", tile_size(spec)) : "");
}

}  // namespace chainswarm
