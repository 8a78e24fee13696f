// What follows from the volume, at constant pressure.
#pragma once

#include "host/results/summary.hpp"

namespace chainswarm {

// The two densities that its mean stands for, and the compressibility.
std::vector<Derived> derived_from_volume(const CaseState& state, const Result& volume);

}  // namespace chainswarm
