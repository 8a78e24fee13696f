#include "host/plan/spec.hpp"

#include <fmt/format.h>

#include <cmath>
#include <numbers>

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
void assign(T& member, const Json& value) {
  member = value.get<T>();
}
template <class T>
void assign(std::optional<T>& member, const Json& value) {
  member = value.get<T>();
}

template <class T>
Json value_or_null(const T& member) {
  return member;
}
template <class T>
Json value_or_null(const std::optional<T>& member) {
  return member ? Json(*member) : Json();
}

// StraightTXY, DirectR and the like name a kernel and a scheme.
void spell_out(Spec& spec) {
  if (spec.scheme == "Rbisector") spec.scheme = "rotation";
  for (const std::string kernel : {"Straight", "Reflect", "Direct"}) {
    if (!spec.scheme.starts_with(kernel)) continue;
    const std::string flow = spec.scheme.substr(kernel.size());
    spec.scheme = flow == "TXY" ? "axes" : (flow == "T" ? "translation" : "rotation");
    spec.kernel = kernel;
    spec.kernel[0] = static_cast<char>(std::tolower(kernel[0]));
  }
}

}  // namespace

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
  if (spec.scheme.empty()) spec.scheme = spec.shape == "dimers" ? "hybrid" : "translation";
  spell_out(spec);
  if (spec.kernel.empty()) spec.kernel = spec.scheme == "axes" ? "straight" : "direct";
  if (!values.contains("refresh") &&
      (spec.scheme == "axes" || spec.scheme == "ecmc-met" ||
       (spec.scheme == "translation" && spec.kernel == "straight"))) {
    spec.refresh = 0.2;
  }
  return spec;
}

std::string scope_if_excluded(const Spec& spec, const std::string& key) {
  const auto only = [](bool applies, const char* scope) { return applies ? "" : scope; };
  if (key == "epsilon" || key == "exponent" || key == "cutoff" || key == "core") {
    return only(spec.soft(), "potential = \"power\"");
  }
  if (key == "kernel" || key == "refresh")
    return only(spec.flows(), "event chains, not metropolis");
  if (key == "refresh_law") {
    return only(spec.flows() && std::isfinite(spec.refresh), "event chains with a finite refresh");
  }
  if (key == "radius" || key == "radius_spread" || key == "turn") {
    return only(spec.shape == "disks" && spec.scheme == "rotation", "disks under rotation");
  }
  if (key == "speed") return only(spec.scheme == "translation", "the translation scheme");
  if (key == "max_shift") return only(!spec.flows(), "the metropolis scheme");
  if (key == "max_angle") {
    return only(spec.shape == "dimers" && (!spec.flows() || spec.scheme == "ecmc-met"),
                "dimers under metropolis or ecmc-met");
  }
  if (key == "voronoi") return only(spec.shape == "dimers", "dimers");
  if (key == "target_error") return only(!spec.sweeps, "runs without sweeps");
  return "";
}

Json config_of(const Spec& spec) {
  Json config = Json::object();
  for_each_member(spec, [&](const std::string& key, const auto& member) {
    const Json value = value_or_null(member);
    if (!value.is_null() && scope_if_excluded(spec, key).empty()) config[key] = value;
  });
  if (spec.flows() && std::isinf(spec.refresh)) config["refresh"] = "inf";
  if (spec.series == kAllSeries) config["series"] = "all";
  if (spec.start.empty()) config.erase("start");
  // Neither changes the result, unless the engine is the reference.
  config.erase("threads");
  if (spec.engine != "reference") config.erase("engine");
  return config;
}

std::string describe(const Spec& spec) {
  return fmt::format("{} {}{} at density {:g}, {}{}", spec.particles, spec.soft() ? "soft " : "",
                     spec.shape, spec.density, spec.scheme, spec.flows() ? " " + spec.kernel : "");
}

}  // namespace chainswarm
