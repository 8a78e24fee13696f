// Overlaps in double precision: finding them, and pushing them apart.
#pragma once

#include "src/reference/system.hpp"

namespace chainswarm {

struct Overlap {
  double depth = 0;  // in radii; 0 if no two sites overlap
  std::uint32_t first = 0;
  std::uint32_t second = 0;
};

// Among fixed-point sites of different particles.
Overlap worst_overlap(const Params& params, const std::uint32_t* words);

// The largest error in the length of a dimer's bond.
double worst_bond(const Params& params, const std::uint32_t* words);

// Moves the particles downhill in the energy of soft springs of length `pushed_to`, until no two
// sites are closer than `diameter`. Returns false if they jam first.
bool push_apart(reference::System& system, double diameter, double pushed_to);

}  // namespace chainswarm
