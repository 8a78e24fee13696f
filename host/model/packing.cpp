#include "host/model/packing.hpp"

#include "kernels/cell_list.hpp"
#include "src/flows/newtonian.hpp"

namespace chainswarm {
namespace {

using reference::Vector;

Vector separation_of(const Params& params, const std::uint32_t* words, std::size_t a,
                     std::size_t b) {
  Vector separation;
  for (int k = 0; k < params.dimensions; ++k) {
    const auto units = static_cast<std::int32_t>(words[b * params.dimensions + k] -
                                                 words[a * params.dimensions + k]);
    separation[k] = units * 0x1p-32 * params.side[k];
  }
  return separation;
}

// Calls visit(a, b, distance squared) once for each pair of sites, of different particles, within
// `reach`.
template <class Visit>
void for_each_close_pair(const Params& params, const std::uint32_t* words, double reach,
                         Visit visit) {
  std::vector<Point<float, 3>> points(params.sites);
  for (std::size_t site = 0; site < params.sites; ++site) {
    for (int k = 0; k < params.dimensions; ++k)
      points[site][k] = words[site * params.dimensions + k];
  }
  const Grid grid = grid_for(params);
  std::vector<std::uint16_t> links(CellList<3>::links_needed(grid, params.sites));
  CellList<3> cells(links.data(), grid, params.sites);
  cells.build(points.data());
  const std::uint32_t monomers = params.sites / params.particles;
  for (std::uint32_t a = 0; a < params.sites; ++a) {
    const std::uint32_t earlier = a - a % monomers;
    const auto block =
        block_of(window_around<float, 3>(points[a], static_cast<float>(reach), params.box), grid);
    cells.for_each_in(block, [&](std::uint32_t b) {
      if (b >= earlier) return;
      const Vector separation = separation_of(params, words, a, b);
      if (dot(separation, separation) < reach * reach) visit(b, a, dot(separation, separation));
    });
  }
}

}  // namespace

Overlap worst_overlap(const Params& params, const std::uint32_t* words) {
  const auto radius = [&](std::size_t site) -> double {
    return params.rows.radii == 0
               ? params.largest_radius
               : from_bits(words[(params.rows.radii + site) * params.dimensions]);
  };
  Overlap worst;
  for_each_close_pair(params, words, 2 * params.largest_radius,
                      [&](std::uint32_t a, std::uint32_t b, double square) {
                        const double depth = radius(a) + radius(b) - std::sqrt(square);
                        if (depth > worst.depth) worst = {depth, a, b};
                      });
  return worst;
}

double worst_bond(const Params& params, const std::uint32_t* words) {
  if (params.sites == params.particles) return 0;
  const reference::System system(params, words);
  double worst = 0;
  for (std::uint32_t site = 0; site < params.sites; ++site) {
    const std::uint32_t first = site - site % system.monomers();
    worst = std::max(worst, norm(separation_of(params, words, first, site) -
                                 (system.arm(site) - system.arm(first))));
  }
  return worst;
}

void complete_rows(const std::vector<double>& radii, const Params& params, std::uint32_t replica,
                   std::uint32_t* words) {
  const std::size_t width = params.dimensions;
  for (std::uint32_t site = 0; site < params.sites; ++site) {
    if (params.rows.radii != 0)
      words[(params.rows.radii + site) * width] = bits_of(static_cast<float>(radii[site]));
    if (params.rows.velocities == 0) continue;
    const auto velocity =
        Newtonian::gaussian_velocity<3>(Stream<float>{params.key, replica, {site, ~0U}});
    std::copy_n(velocity.component.begin(), width, &words[(params.rows.velocities + site) * width]);
  }
}

Params packing_params(const Spec& spec, Params params) {
  params.flow = FlowId::kPacking;
  params.potential = PotentialId::kHard;
  const auto root = [&](double ratio) {
    return std::floor(1024 * (spec.dimensions() == 3 ? std::cbrt(ratio) : std::sqrt(ratio))) / 1024;
  };
  double density = spec.density;
  if (!spec.has_core()) {
    // Soft sites need only keep a distance that the density leaves room for.
    density = std::min(density, spec.dimensions() == 3 ? 0.45 : 0.55);
    params.smallest_radius = params.largest_radius =
        static_cast<float>(root(density / spec.density));
  }
  params.range = 2 * params.largest_radius;
  params.too_close = 1.00001F;
  params.roomy = static_cast<float>(
      1 + std::clamp(0.9 * (root((spec.shape->densest_start + 0.05) / density) - 1), 0.008, 0.12));
  if (spec.has_angle())
    params.inverse_arm = static_cast<float>(1 / std::max(spec.reach(), spec.default_arm()));
  return params;
}

std::vector<std::uint32_t> geometry_of(const Spec& spec, const Ensemble& ensemble) {
  std::vector<std::uint32_t> words;
  for (std::size_t index = 0; index < ensemble.range.count; ++index) {
    words.insert(words.end(), ensemble.positions_of(index),
                 ensemble.positions_of(index) + spec.geometry_words());
  }
  return words;
}

reference::System unpacked(const Params& params, const std::uint32_t* words) {
  reference::System system(params, words);
  for (reference::Particle& particle : system.particles) {
    for (int k = 0; k < params.dimensions; ++k) {
      particle.centre[k] -= params.side[k] * std::floor(particle.centre[k] / params.side[k]);
    }
  }
  return system;
}

}  // namespace chainswarm
