// The units of the physics. A name carries its unit, unless that is the first one listed here.
//
//   length   radii of a plain site. The length of a flow is how far the particle goes: for a body
//            that turns, in the space of its centre and of its angle times the flow's arm.
//   time     that in which a flow of unit speed goes one radius; or `_ticks`
//   energy   kT; or `_units`
//   angle    `_radians`, `_revolutions`, or `_units` of 2^-32 revolutions, which wrap by themselves
//
// Ticks and units are integers, so that a sum does not depend on the order of its terms.
#pragma once

#include <cstdint>

namespace chainswarm {

inline constexpr float kDiameter = 2;

// Under Metropolis a tick is one proposal.
inline constexpr float kTicksPerTime = 0x1p24F;
inline constexpr std::uint64_t kForever = ~std::uint64_t{0};  // ticks

inline constexpr float kVirialUnits = 0x1p16F;  // to a length
inline constexpr float kEnergyUnits = 0x1p16F;  // to a kT

inline constexpr float kUnitsPerRevolution = 0x1p32F;
inline constexpr float kUnitsPerRadian = kUnitsPerRevolution / 6.28318530718F;

}  // namespace chainswarm
