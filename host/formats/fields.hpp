// What the columns, chunks and header fields of a start mean. A reader asks here about every name
// that it meets, so a name that nobody knows ends in a refusal, and never in silence.
#pragma once

#include <cstdint>
#include <string_view>

namespace chainswarm {

enum class Meaning : std::uint8_t {
  kRadii,
  kDiameters,
  kSomeSize,  // but it does not say whether a radius or a diameter
  kSemiAxis,  // of a particle that may not be round
  kMolecule,
  kSpecies,
  kCharge,
  kOrientation,
  kHarmless,  // has no bearing on where hard or soft particles can be
  kUnknown,
};

// In any letter case, and with LAMMPS's marks of a custom property, a compute, a fix or a variable.
Meaning meaning_of(std::string_view name);

}  // namespace chainswarm
