// The reference engine's own observables.
#pragma once

#include <span>

#include "src/measure/measures.hpp"
#include "src/reference/system.hpp"

namespace chainswarm::reference {

// The vectors from a site to its Voronoi neighbours on the torus.
std::vector<Vector> voronoi_bonds(const System& system, std::uint32_t site);

TermSums measure(const System& system, const Measures& measures, bool with_bonds);

// They are no property of the particles, but rows of the replica.
void add_axis_virials(const Params& params, const std::uint32_t* words, TermSums& sums);

void count_pairs(const System& system, const Measures& measures, std::span<std::int64_t> counts);

}  // namespace chainswarm::reference
