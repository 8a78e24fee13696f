#include "host/model/spec.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

#include "host/model/keys.hpp"

namespace chainswarm {
namespace {

// Calls visit(key, member) for every key of a case.
template <class AnySpec, class Visit>
void for_each_member(AnySpec& spec, Visit visit) {
#define CHAINSWARM_MEMBER(name) visit(#name, spec.name)
  CHAINSWARM_MEMBER(shape);
  CHAINSWARM_MEMBER(particles);
  CHAINSWARM_MEMBER(density);
  CHAINSWARM_MEMBER(aspect);
  CHAINSWARM_MEMBER(potential);
  CHAINSWARM_MEMBER(epsilon);
  CHAINSWARM_MEMBER(exponent);
  CHAINSWARM_MEMBER(cutoff);
  CHAINSWARM_MEMBER(core);
  CHAINSWARM_MEMBER(start);
  CHAINSWARM_MEMBER(scheme);
  CHAINSWARM_MEMBER(kernel);
  CHAINSWARM_MEMBER(refresh);
  CHAINSWARM_MEMBER(refresh_law);
  CHAINSWARM_MEMBER(radius);
  CHAINSWARM_MEMBER(radius_spread);
  CHAINSWARM_MEMBER(turn);
  CHAINSWARM_MEMBER(speed);
  CHAINSWARM_MEMBER(max_shift);
  CHAINSWARM_MEMBER(max_angle);
  CHAINSWARM_MEMBER(replicas);
  CHAINSWARM_MEMBER(seed);
  CHAINSWARM_MEMBER(sweeps);
  CHAINSWARM_MEMBER(target_error);
  CHAINSWARM_MEMBER(burn_in);
  CHAINSWARM_MEMBER(interval);
  CHAINSWARM_MEMBER(series);
  CHAINSWARM_MEMBER(voronoi);
  CHAINSWARM_MEMBER(engine);
  CHAINSWARM_MEMBER(threads);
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

}  // namespace

const Pairing* Spec::pairing() const {
  const auto found = std::ranges::find(shape->schemes, scheme, &Pairing::scheme);
  return found == shape->schemes.end() ? nullptr : &*found;
}

bool Spec::takes(const std::string& key) const {
  if (key == "refresh_law") return flows() && std::isfinite(refresh);
  if (key == "target_error") return !sweeps;
  const auto names = [&](const KeyNames& keys) { return std::ranges::count(keys, key) > 0; };
  return names(shape->keys) || names(scheme->keys) || names(potential->keys) ||
         (pairing() != nullptr && names(pairing()->keys)) || *find_key(key, "").scope == '\0';
}

double Spec::content() const {
  return sites() * std::numbers::pi * (dimensions() == 3 ? 4.0 / 3 : 1);
}

std::array<double, 3> Spec::sides() const {
  const double cube = content() / (density * aspect);
  const double width = dimensions() == 3 ? std::cbrt(cube) : std::sqrt(cube);
  return {width, width * aspect, dimensions() == 3 ? width : 0};
}

Spec spec_from(const Json& values) {
  Spec spec;
  for_each_member(spec, [&](const std::string& key, auto& member) {
    if (!values.contains(key)) return;
    Json value = values[key];
    if (key == "refresh" && value == "inf") value = std::numeric_limits<double>::infinity();
    if (key == "max_angle" && value == "pi") value = std::numbers::pi;
    if (key == "series" && value == "all") value = kAllSeries;
    if ((key == "replicas" || key == "threads") && value.is_string()) return;
    assign(member, value);
  });
  if (spec.scheme == nullptr) spec.scheme = spec.shape->schemes.front().scheme;
  if (!values.contains("kernel")) spec.kernel = spec.scheme->kernel;
  for (const AliasRow& alias : alias_rows()) {
    if (values.value("scheme", "") == alias.name) spec.kernel = alias.kernel.value_or(spec.kernel);
  }
  if (!values.contains("refresh")) {
    const bool straight = spec.scheme->only_translates && spec.kernel == LiftingRule::kStraight;
    spec.refresh = straight ? 0.2 : spec.scheme->refresh;
  }
  return spec;
}

Json config_of(const Spec& spec) {
  Json config = Json::object();
  for_each_member(spec, [&](const std::string& key, const auto& member) {
    const Json value = value_or_null(member);
    if (!value.is_null() && spec.takes(key)) config[key] = value;
  });
  if (spec.flows() && std::isinf(spec.refresh)) config["refresh"] = "inf";
  if (spec.series == kAllSeries) config["series"] = "all";
  if (spec.start.empty()) config.erase("start");
  // Neither changes the result, unless the engine is the reference.
  config.erase("threads");
  if (spec.engine != EngineId::kReference) config.erase("engine");
  return config;
}

std::string describe(const Spec& spec) {
  return fmt::format("{} {}{} at density {:g}, {}{}", spec.particles, spec.soft() ? "soft " : "",
                     spec.shape->name, spec.density, spec.scheme->name,
                     spec.flows() ? " " + name_of(spec.kernel) : "");
}

}  // namespace chainswarm
