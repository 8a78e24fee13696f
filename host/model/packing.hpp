// Overlaps: finding them in double precision, and setting up the move that pushes them apart.
#pragma once

#include "host/model/params.hpp"
#include "src/state/configuration.hpp"

namespace chainswarm {

struct Overlap {
  double depth = 0;  // 0 if no two sites overlap
  std::uint32_t first = 0;
  std::uint32_t second = 0;  // the same as the first if that is in a wall
};

// Of the hard cores of different particles' sites, and of sites with walls.
Overlap worst_overlap(const Params& of_case, const std::uint32_t* words, int threads = 1);

// The farthest that a site is from where its rigid particle should have it.
double worst_bond(const Params& params, const std::uint32_t* words);

// Fills in a replica's rows of radii, velocities, spins and identities, and gives it the box of
// Params.
void complete_rows(const std::vector<double>& radii, const Params& params, std::uint32_t replica,
                   std::uint32_t* words);

// That which a start must reach. Soft sites need only keep a distance that there is room for.
double packed_density(const Spec& spec);

// For src/moves/relax.hpp.
Params packing_params(const Spec& spec, Params params);
// The sweeps of it after which to ask is_packed.
std::uint32_t sweeps_between_checks(const Params& packing);
// Patience with a packing is counted in spells.
std::uint32_t sweeps_of_spell(const Params& packing);
bool is_packed(const Swarm& swarm, std::size_t index, const Params& packing, int threads = 1);
// Starts need no tiles where one chain will do.
Params for_starts(Params params);
// Relaxes one replica, and returns whether that left no overlap.
bool push_apart(const Params& packing, std::uint32_t* words);

// Whether hardly any particle of this one replica can move at all.
bool is_jammed(const Params& params, Swarm one);

// The rows that say where the particles are, as Spec::start_frames holds them.
std::vector<std::uint32_t> geometry_of(const Spec& spec, const Swarm& swarm);
// The reverse, for one replica.
void set_geometry(const Spec& spec, const Rows& rows, const std::uint32_t* geometry,
                  std::uint32_t* words);

// In double precision, with every centre inside the box.
Configuration unpacked(const Params& params, const std::uint32_t* words);

}  // namespace chainswarm
