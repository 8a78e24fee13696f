#include "host/model/spec.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>
#include <set>

#include "host/base/text.hpp"
#include "host/model/advice.hpp"
#include "host/model/bodies.hpp"
#include "host/model/keys.hpp"
#include "host/model/lattices.hpp"
#include "host/model/tiles.hpp"
#include "kernels/engine.hpp"

namespace chainswarm {
namespace {

// Calls visit(key, member) for every key of a case.
template <class AnySpec, class Visit>
void for_each_member(AnySpec& spec, Visit visit) {
#define CHAINSWARM_MEMBER(name) visit(#name, spec.name)
  CHAINSWARM_MEMBER(shape);
  CHAINSWARM_MEMBER(particles);
  CHAINSWARM_MEMBER(density);
  CHAINSWARM_MEMBER(number_density);
  CHAINSWARM_MEMBER(aspect);
  CHAINSWARM_MEMBER(sites);
  CHAINSWARM_MEMBER(bond);
  CHAINSWARM_MEMBER(radii);
  CHAINSWARM_MEMBER(shares);
  CHAINSWARM_MEMBER(polydispersity);
  CHAINSWARM_MEMBER(walls);
  CHAINSWARM_MEMBER(field);
  CHAINSWARM_MEMBER(field_waves);
  CHAINSWARM_MEMBER(gravity);
  CHAINSWARM_MEMBER(trap);
  CHAINSWARM_MEMBER(field_table);
  CHAINSWARM_MEMBER(potential);
  CHAINSWARM_MEMBER(epsilon);
  CHAINSWARM_MEMBER(temperature);
  CHAINSWARM_MEMBER(exponent);
  CHAINSWARM_MEMBER(screening);
  CHAINSWARM_MEMBER(cutoff);
  CHAINSWARM_MEMBER(shift);
  CHAINSWARM_MEMBER(core);
  CHAINSWARM_MEMBER(table);
  CHAINSWARM_MEMBER(table_unit);
  CHAINSWARM_MEMBER(pair_diameters);
  CHAINSWARM_MEMBER(pair_epsilons);
  CHAINSWARM_MEMBER(start);
  CHAINSWARM_MEMBER(start_unit);
  CHAINSWARM_MEMBER(ignore);
  CHAINSWARM_MEMBER(scheme);
  CHAINSWARM_MEMBER(kernel);
  CHAINSWARM_MEMBER(refresh);
  CHAINSWARM_MEMBER(refresh_law);
  CHAINSWARM_MEMBER(radius);
  CHAINSWARM_MEMBER(radius_spread);
  CHAINSWARM_MEMBER(turn);
  CHAINSWARM_MEMBER(speed);
  CHAINSWARM_MEMBER(arm);
  CHAINSWARM_MEMBER(swaps);
  CHAINSWARM_MEMBER(max_shift);
  CHAINSWARM_MEMBER(max_angle);
  CHAINSWARM_MEMBER(tile);
  CHAINSWARM_MEMBER(replicas);
  CHAINSWARM_MEMBER(seed);
  CHAINSWARM_MEMBER(sweeps);
  CHAINSWARM_MEMBER(target);
  CHAINSWARM_MEMBER(target_error);
  CHAINSWARM_MEMBER(burn_in);
  CHAINSWARM_MEMBER(interval);
  CHAINSWARM_MEMBER(series);
  CHAINSWARM_MEMBER(voronoi);
  CHAINSWARM_MEMBER(q6);
  CHAINSWARM_MEMBER(trajectory);
  CHAINSWARM_MEMBER(trajectory_interval);
  CHAINSWARM_MEMBER(engine);
  CHAINSWARM_MEMBER(threads);
  CHAINSWARM_MEMBER(self_check);
#undef CHAINSWARM_MEMBER
}

template <class T>
concept Spelled = std::is_enum_v<T> || std::is_pointer_v<T>;

template <class T>
void assign(T& member, const Json& value) {
  if constexpr (Spelled<T>) {
    member = named<T>(value.get<std::string>());
  } else {
    member = value.get<T>();
  }
}
template <class T>
void assign(std::optional<T>& member, const Json& value) {
  member = value.get<T>();
}

void assign(std::vector<Site>& member, const Json& value) {
  member = parse_sites(value.get<std::string>(), "sites");
}
void assign(std::vector<double>& member, const Json& value) {
  member = parse_numbers(value.get<std::string>(), 0, 1e9, "a list");
}

template <class T>
Json value_or_null(const std::vector<T>& member) {
  return member.empty() ? Json() : Json(text_of(member));
}
Json value_or_null(const ShapeRow* shape) { return shape->name; }
template <class T>
Json value_or_null(const T& member) {
  if constexpr (Spelled<T>) {
    return name_of(member);
  } else {
    return member;
  }
}
template <class T>
Json value_or_null(const std::optional<T>& member) {
  return member ? Json(*member) : Json();
}

// A mean is the same under any scheme, so it gets the best one, unless a key asks for the default.
const SchemeRow* chosen_scheme(Spec spec, const Json& values) {
  const SchemeRow* const usual = spec.shape->schemes.front().scheme;
  spec.scheme = best_scheme(spec);
  const bool fits =
      std::isfinite(spec.refresh) && std::ranges::none_of(usual->keys, [&](const std::string& key) {
        return values.contains(key) && !spec.takes(key);
      });
  if (!values.contains("scheme")) return spec.target != nullptr && fits ? spec.scheme : usual;
  // For soft particles that turn, best may be given with the default's keys, and then means that.
  return fits || !spec.soft() || !spec.has_angle() ? spec.scheme : usual;
}

void complete_shape(Spec& spec) {
  const auto has_key = [&](const char* key) {
    return std::ranges::count(spec.shape->keys, key) > 0;
  };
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

}  // namespace

const Pairing* Spec::pairing() const {
  const auto found = std::ranges::find(shape->schemes, scheme, &Pairing::scheme);
  return found == shape->schemes.end() ? nullptr : &*found;
}

bool Spec::takes(const std::string& key) const {
  if (key == "refresh_law") return flows() && std::isfinite(refresh);
  if (key == "target_error") return !sweeps;
  if (key == "epsilon" || key == "temperature") return soft();
  if (key == "pair_epsilons" && !soft()) return false;
  if (key == "start_unit" || key == "ignore") return !start.empty() && !starts_as_crystal();
  if (key == "field_waves") return field != 0;
  if (key == "trajectory_interval") return trajectory > 0;
  if (key == "shares" && radii.empty()) return false;
  // A start that has not been read yet may bring a mixture.
  if (key == "swaps" && !is_mixture() && (start.empty() || starts_as_crystal() || start_frames))
    return false;
  const auto names = [&](const KeyNames& keys) { return std::ranges::count(keys, key) > 0; };
  return names(shape->keys) || names(scheme->keys) || names(potential->keys) ||
         (pairing() != nullptr && names(pairing()->keys)) || *find_key(key, "").scope == '\0';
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
double Spec::default_arm() const {
  double squares = 0;
  for (const Site& site : body()) squares += dot(site.place(), site.place());
  const double root = std::sqrt(squares / sites_per_particle());
  return root < 0.05 ? widest_diameter() / 2 : root;
}

double Spec::content() const {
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
  for_each_member(spec, [&](const std::string& key, auto& member) {
    if (!values.contains(key)) return;
    Json value = values[key];
    if (key == "refresh" && value == "inf") value = std::numeric_limits<double>::infinity();
    if (key == "max_angle" && value == "pi") value = std::numbers::pi;
    if (key.ends_with("_unit") && value.is_string()) value = value == "diameter" ? 2 : 1;
    if (key == "series" && value == "all") value = kAllSeries;
    if (key == "tile" && value == "none") value = 0;
    if ((key == "replicas" || key == "threads" || key == "tile") && value.is_string()) return;
    assign(member, value);
  });
  spec.asks_for_fluid = spec.start == kRandomStart;
  if (spec.asks_for_fluid) spec.start.clear();
  if (spec.shape != nullptr) complete_shape(spec);
  if (!values.contains("cutoff")) spec.cutoff = spec.potential->cutoff;
  if (!values.contains("shift")) spec.shift = spec.potential->is_shifted;
  if (spec.temperature && !values.contains("epsilon")) spec.epsilon = 1 / *spec.temperature;
  if (spec.radii.empty() && spec.polydispersity == 0) spec.radii = radii_of_pairs(spec);
  if (values.contains("team")) spec.team = team_of(values["team"]);
  if (spec.scheme == nullptr) spec.scheme = chosen_scheme(spec, values);
  if (!spec.arm && !spec.body().empty() && spec.has_angle()) spec.arm = spec.default_arm();
  if (!values.contains("kernel")) spec.kernel = spec.scheme->kernel;
  for (const AliasRow& alias : alias_rows()) {
    if (values.value("scheme", "") == alias.name) spec.kernel = alias.kernel.value_or(spec.kernel);
  }
  if (!values.contains("refresh")) {
    const bool straight = spec.scheme->only_translates && spec.kernel == LiftingRule::kStraight;
    spec.refresh = straight ? 0.2 : spec.scheme->refresh;
    // In space, only a refreshment changes a body's plane.
    if (spec.turns_in_space()) spec.refresh = std::min(spec.refresh, 0.5);
    // Events seldom reach the thin gas above a sediment or round a cloud, but refreshments do.
    if (spec.gravity != 0 || spec.trap != 0) spec.refresh = 0.2;
  }
  return spec;
}

Json config_of(const Spec& spec) {
  Json config = Json::object();
  for_each_member(spec, [&](const std::string& key, const auto& member) {
    const Json value = key == "tile" ? Json(tile_size(spec)) : value_or_null(member);
    if (!value.is_null() && spec.takes(key)) config[key] = value;
  });
  if (spec.flows() && std::isinf(spec.refresh)) config["refresh"] = "inf";
  if (spec.series == kAllSeries) config["series"] = "all";
  if (spec.asks_for_fluid) config["start"] = kRandomStart;
  if (spec.leaves_start_open()) config.erase("start");
  if (spec.ignore.empty()) config.erase("ignore");
  if (spec.field_table.empty()) config.erase("field_table");
  if (!spec.has_walls()) config.erase("walls");
  if (spec.target == nullptr) config.erase("target");

  for (const char* rare : {"polydispersity", "field", "gravity", "trap", "trajectory", "tile"}) {
    if (config.value(rare, 0.0) == 0) config.erase(rare);
  }
  // The machine does not change the result, unless the engine is the reference.
  config.erase("threads");
  config.erase("self_check");
  if (spec.engine != EngineId::kReference) config.erase("engine");
  return config;
}

std::vector<std::string> swept_keys(const std::vector<Spec>& cases) {
  std::vector<std::string> swept;
  std::vector<Json> configs;
  for (const Spec& spec : cases) configs.push_back(config_of(spec));
  for (const KeyInfo& key : all_keys()) {
    std::set<Json> values;
    bool was_given = key.name == "start";
    for (std::size_t index = 0; index < cases.size(); ++index) {
      const Json& given = cases[index].given;
      was_given = was_given || given.contains(key.name);
      const Json& config = configs[index];
      if (key.group == KeyInfo::Group::kSampling || key.name.starts_with("max_")) {
        if (given.contains(key.name)) values.insert(given[key.name]);
      } else if (cases[index].takes(key.name)) {
        values.insert(config.value(key.name, Json()));
      }
    }
    if (was_given && values.size() > 1) swept.push_back(key.name);
  }
  return swept;
}

std::string describe(const Spec& spec) {
  return fmt::format("{} {}{}{} at density {:g}{}, {}{}{}", spec.particles,
                     spec.soft() ? "soft " : (spec.is_mixture() ? "unequal " : ""),
                     spec.shape->name,
                     spec.soft() ? fmt::format(" ({})", spec.potential->name) : "", spec.density,
                     spec.has_walls() ? " in a " + name_of(spec.walls) : "", spec.scheme->name,
                     spec.takes("kernel") ? " " + name_of(spec.kernel) : "",
                     is_tiled(spec) ? fmt::format(" in tiles of {}", tile_size(spec)) : "");
}

}  // namespace chainswarm
