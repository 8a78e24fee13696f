// Whether a case runs in tiles, and on what grid.
#pragma once

#include "host/model/spec.hpp"

namespace chainswarm {

inline constexpr std::uint32_t kMostParticles = 1U << 20U;
inline constexpr std::uint32_t kLargestTile = 8192;

// A system of more particles or sites than these needs tiles.
inline constexpr std::uint32_t kMostParticlesOfChain = 4096;
inline constexpr std::uint32_t kMostSitesOfChain = 8192;

inline bool fits_one_chain(std::uint32_t particles, std::uint32_t sites) {
  return particles <= kMostParticlesOfChain && sites <= kMostSitesOfChain;
}
inline bool fits_one_chain(const Spec& spec) {
  return fits_one_chain(spec.particles, spec.site_count());
}

// About how many particles a tile has, with `auto` resolved; 0 if there are no tiles.
std::uint32_t tile_size(const Spec& spec);
// The same, where the cards have room for so many chains of each replica. Only a very large system
// can fill that, and so only its tiles are smaller than on the cores.
std::uint32_t tile_size_on_cards(const Spec& spec, double chains_for_each);
inline bool is_tiled(const Spec& spec) { return tile_size(spec) != 0; }

// `sides` are those of the periodic box.
Tiling tiling_of(const Spec& spec, const std::array<double, 3>& sides);
// Of one replica; 1 without tiles.
std::uint32_t tile_count(const Spec& spec);

// For a case whose refresh was not given, once its size is known.
void shorten_chains_that_retrace(Spec& spec);

void check_tiles(const Spec& spec);

}  // namespace chainswarm
