// Cases that between them reach every kernel that the build has compiled.
#pragma once

#include "host/validate/checks.hpp"

namespace chainswarm {

struct KernelCase {
  Spec spec;
  bool is_of_starts = false;  // its kernel relaxes random starts, and samples nothing
  bool is_large = false;      // it is there for a launch of some size, and not for a model

  [[nodiscard]] std::string name() const;
  // With the search of each engine as it is chosen there.
  [[nodiscard]] Verdict check(const EngineChoice& first, const EngineChoice& second) const;
};

// A small system for each model of src/models/list.cmake, and one in tiles for each shape.
std::vector<KernelCase> cases_of_models();

// The blocks, grids and sorts that only larger systems have.
std::vector<KernelCase> cases_of_large_launches();

}  // namespace chainswarm
