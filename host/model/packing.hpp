// Overlaps: finding them in double precision, and setting up the flow that pushes them apart.
#pragma once

#include "host/model/params.hpp"
#include "src/reference/system.hpp"

namespace chainswarm {

struct Overlap {
  double depth = 0;  // 0 if no two sites overlap
  std::uint32_t first = 0;
  std::uint32_t second = 0;
};

// Among fixed-point sites of different particles.
Overlap worst_overlap(const Params& params, const std::uint32_t* words);

// The farthest that a site is from where its rigid particle should have it.
double worst_bond(const Params& params, const std::uint32_t* words);

// Fills in a replica's rows of radii and velocities.
void complete_rows(const std::vector<double>& radii, const Params& params, std::uint32_t replica,
                   std::uint32_t* words);

// For src/flows/packing.hpp.
Params packing_params(const Spec& spec, Params params);
inline bool is_packed(const ChainRecord& chain, const Params& params) {
  return chain.stalled_steps >= 2 * params.particles;
}

// The rows that say where the particles are, as Spec::start_frames holds them.
std::vector<std::uint32_t> geometry_of(const Spec& spec, const Ensemble& ensemble);

// In double precision, with every centre inside the box.
reference::System unpacked(const Params& params, const std::uint32_t* words);

}  // namespace chainswarm
