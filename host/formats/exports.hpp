// Configurations for other programs to read.
#pragma once

#include "host/model/spec.hpp"
#include "src/state/configuration.hpp"

namespace chainswarm {

struct ExportedFrame {
  Configuration system;
  std::optional<double> sweep = std::nullopt;  // if it is of a trajectory
};

// In a trajectory a particle keeps its place in the list, and a swap changes its size.
std::string format_xyz(const Spec& spec, const std::vector<ExportedFrame>& frames);
std::string format_gsd(const Spec& spec, const std::vector<ExportedFrame>& frames);

}  // namespace chainswarm
