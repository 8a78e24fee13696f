// Configurations for other programs to read.
#pragma once

#include "host/model/spec.hpp"
#include "src/state/configuration.hpp"

namespace chainswarm {

std::string format_xyz(const Spec& spec, const std::vector<Configuration>& frames);
std::string format_gsd(const Spec& spec, const std::vector<Configuration>& frames);

}  // namespace chainswarm
