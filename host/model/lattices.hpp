// Crystals that a case can start from, and the boxes that fit them.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "src/math/vector.hpp"

namespace chainswarm {

struct Lattice {
  const char* name;
  int dimensions;
  double cell_aspect;          // the cell's height over its width. In space it is a cube.
  std::vector<Vector> places;  // in the cell, as shares of its sides
  double densest;              // for equal hard particles
};

const std::vector<Lattice>& lattices();

// Null if there is none of that name, in any letter case.
const Lattice* lattice_named(std::string_view name);

inline constexpr const char* kRandomStart = "random";
inline constexpr const char* kSlabStart = "slab";
// Whether `start` is one of those, or the name of a lattice.
bool is_word_for_a_start(std::string_view start);

// The one that equal hard particles freeze into, and the density above which they do.
const Lattice& closest_packing(int dimensions);
double freezing_density(int dimensions);

// In space there are as many cells along z as along x, since Lz = Lx.
struct LatticeCells {
  std::uint32_t across;
  std::uint32_t up;
  double aspect;  // of the box that does not strain them
};

// Those whose aspect is nearest to the one wanted. Empty if the count leaves none within a half.
std::optional<LatticeCells> cells_for(const Lattice& lattice, std::uint32_t particles,
                                      double aspect = 1);

// The nearest counts that fit, below and above, as far as the limits allow.
std::vector<std::uint32_t> counts_near(const Lattice& lattice, std::uint32_t particles,
                                       double aspect = 1);

}  // namespace chainswarm
