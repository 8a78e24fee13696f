// Which cases can be sampled correctly.
#pragma once

#include "host/model/tiles.hpp"

namespace chainswarm {

// Throws an InputError for the first of the other features that the case has.
void refuse_to_combine(const char* feature,
                       std::initializer_list<std::pair<bool, const char*>> others);

inline constexpr std::size_t kMostCases = 4096;
inline constexpr std::size_t kMostSites = std::size_t{kMostParticles} * kMostBodySites;

// Throws an InputError that names the keys to change.
void check_limits(const Spec& spec);
// Those of them that concern the particles' sizes.
void check_sizes(const Spec& spec);
void check_target(const Spec& spec);

// Sets the density from number_density, if that was given, or refuses it.
void apply_number_density(Spec& spec);

inline constexpr double kLeastDensity = 1e-4;
// Beyond this, 32-bit positions are too coarse for the promised overlap of 1e-5.
inline constexpr double kLongestSide = 4096;

// That the nearest image allows.
double least_side(const Spec& spec);
// No side of the case's box is ever shorter.
double side_that_lasts(const Spec& spec);

}  // namespace chainswarm
