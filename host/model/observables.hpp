// What a case measures, and how its integer channels become physical values.
#pragma once

#include "host/model/plan.hpp"

namespace chainswarm {

// value = offset + scale * channel
struct Observable : ObservableRow {
  int channel = 0;  // its place among the case's channels
  bool sets_interval = false;
  double scale = 1;
  double offset = 0;

  [[nodiscard]] int components() const { return is_complex ? 2 : 1; }
  [[nodiscard]] std::string component_name(int component) const {
    return name + (components() == 1 ? "" : (component == 0 ? "_re" : "_im"));
  }
};

// The first is the slow one, which target_error follows.
std::vector<Observable> observables_of(const Spec& asked, const Plan& plan);

// The names of those that equal hard particles of this shape always have.
std::vector<std::string> observables_of(const ShapeRow& shape);

// Of a polyhedron that has no axis of its own; otherwise 0.
int multipole_rank(const Spec& spec);

Measures measures_of(const Spec& asked, const Plan& plan);

}  // namespace chainswarm
