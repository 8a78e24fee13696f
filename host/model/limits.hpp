// Which cases can be sampled correctly.
#pragma once

#include "host/model/tiles.hpp"

namespace chainswarm {

inline constexpr std::size_t kMostCases = 4096;
inline constexpr std::size_t kMostSites = std::size_t{kMostParticles} * kMostBodySites;

// Throws an InputError that names the keys to change.
void check_limits(const Spec& spec);
// Those of them that concern the particles' sizes.
void check_sizes(const Spec& spec);
void check_target(const Spec& spec);

// Sets the density from number_density, if that was given, or refuses it.
void apply_number_density(Spec& spec);

}  // namespace chainswarm
