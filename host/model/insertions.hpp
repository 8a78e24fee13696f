// Widom's insertions: their limits, and the units of their weights.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

inline constexpr std::uint32_t kMostInsertions = 65536;

InsertionParams insertion_params(const Spec& spec);

// Throws an InputError if they would not give the chemical potential.
void check_insertions(const Spec& spec);

}  // namespace chainswarm
