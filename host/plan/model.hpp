// From a case to the numbers that engines run on, and the names of what they measure.
#pragma once

#include "host/plan/plan.hpp"
#include "src/observables.hpp"

namespace chainswarm {

// Each has its own key, so that a pilot run is independent of the production that it tunes.
enum class Stage : std::uint8_t { kProduction, kPilot };

// Per unit of flow time, without running anything.
double rough_collision_rate(const Spec& spec);

// A collision rate of 0 takes the rough one. It matters only to ecmc-met.
Params params_of(const Spec& spec, double collision_rate = 0, Stage stage = Stage::kProduction);
Measures measures_of(const Spec& spec, const Plan& plan);

// value = offset + scale * channel
struct Observable {
  std::string name;
  int channel;     // its place among the case's channels
  int components;  // 2 if complex
  double scale;
  double offset = 0;
  bool from_events = false;  // an average over the interval, not a property of one sample

  [[nodiscard]] std::string component_name(int component) const {
    return components == 1 ? name : name + (component == 0 ? "_re" : "_im");
  }
};

std::vector<Observable> observables_of(const Spec& spec, const Plan& plan);

// The one that target_error follows.
std::string slow_observable(const Spec& spec);

}  // namespace chainswarm
