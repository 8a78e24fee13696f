#include "host/model/packing.hpp"

#include "kernels/cell_list.hpp"
#include "src/state/layout.hpp"

namespace chainswarm {
namespace {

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
  const Grid grid = grid_for(params, params.dimensions - 1);
  std::vector<std::uint32_t> first(grid.size(), kNoLink);
  std::vector<std::uint16_t> next(params.sites);
  const LinkedCells<3> cells{grid, first.data(), next.data()};
  for (std::uint32_t site = 0; site < params.sites; ++site)
    cells.add(site, points[site], [](std::uint32_t& place, std::uint32_t value) {
      return std::exchange(place, value);
    });
  const std::uint32_t monomers = params.sites / params.particles;
  for (std::uint32_t a = 0; a < params.sites; ++a) {
    const std::uint32_t earlier = a - a % monomers;
    const auto window = window_around<float, 3>(points[a], {static_cast<float>(reach), 0});
    cells.for_each_in(window, params.box, [&](std::uint32_t b) {
      if (b >= earlier) return;
      const Vector separation = separation_of(params, words, a, b);
      if (dot(separation, separation) < reach * reach) visit(b, a, dot(separation, separation));
    });
  }
}

Params with_cores_alone(Params params) {
  params.pairs = {params.pairs.core, params.pairs.range, {}, {}};
  params.field = {};
  params.swaps = {};
  return params;
}

}  // namespace

Overlap worst_overlap(const Params& params, const std::uint32_t* words) {
  const Configuration system(params, words);
  const float widest = std::max(2 * params.sizes.largest_radius, params.species.widest_diameter);
  Overlap worst;
  for (std::uint32_t site = 0; site < params.sites && params.container.has_walls(); ++site) {
    for (const Configuration::Wall& wall : system.walls(system.site(site))) {
      if (const double depth = system.radius(site) - wall.distance; depth > worst.depth)
        worst = {depth, site, site};
    }
  }
  if (params.pairs.core == 0) return worst;
  for_each_close_pair(params, words, params.pairs.core / kDiameter * widest,
                      [&](std::uint32_t a, std::uint32_t b, double square) {
                        const double depth = system.contact(a, b) - std::sqrt(square);
                        if (depth > worst.depth) worst = {depth, a, b};
                      });
  return worst;
}

double worst_bond(const Params& params, const std::uint32_t* words) {
  if (params.sites == params.particles) return 0;
  const Configuration system(params, words);
  double worst = 0;
  for (std::uint32_t site = 0; site < params.sites; ++site) {
    const std::uint32_t first = site - site % system.sites_per_particle();
    worst = std::max(worst, norm(separation_of(params, words, first, site) -
                                 (system.arm(site) - system.arm(first))));
  }
  return worst;
}

void complete_rows(const std::vector<double>& radii, const Params& params, std::uint32_t replica,
                   std::uint32_t* words) {
  const std::size_t width = params.dimensions;
  const Rows& rows = params.rows;
  for (std::uint32_t site = 0; site < params.sites && rows.radii != 0; ++site)
    words[radius_row(rows, site) * width] = bits_of(static_cast<float>(radii[site]));
  for (std::uint32_t index = 0; index < params.particles && rows.identities != 0; ++index)
    words[identity_row(rows, index) * width] = index;
  for (std::uint32_t index = 0; index < params.particles && rows.velocities != 0; ++index) {
    const Stream<float> stream{params.key, replica, {index, ~0U}};
    const auto motion = as_row(gaussian_velocity<3>(stream));
    std::copy_n(motion.component.begin(), width, &words[velocity_row(rows, index) * width]);
    if (rows.spins == 0) continue;
    const auto spin = width == 2 ? Point<float, 3>{motion[2], 0, 0}
                                 : as_row(gaussian_velocity<3>(stream, Purpose::kSpin));
    std::copy_n(spin.component.begin(), width, &words[spin_row(rows, index) * width]);
  }
}

double packed_density(const Spec& spec) {
  const double of_cores = spec.density * std::pow(spec.core_diameter() / 2, spec.dimensions());
  return std::max(of_cores, std::min(spec.density, spec.dimensions() == 3 ? 0.45 : 0.55));
}

Params packing_params(const Spec& spec, Params params) {
  params.move = MoveId::kRelax;
  params = with_cores_alone(params);
  // On so coarse a grid that libraries cannot differ.
  const auto root = [&](double ratio) {
    return std::floor(1024 * (spec.dimensions() == 3 ? std::cbrt(ratio) : std::sqrt(ratio))) / 1024;
  };
  const double density = packed_density(spec);
  params.relax.least_share =
      std::max(params.pairs.core / kDiameter, static_cast<float>(root(density / spec.density)));
  params.pairs.range = params.relax.least_share * static_cast<float>(spec.widest_diameter());
  params.relax.too_close = 1.00001F;
  params.relax.roomy = static_cast<float>(
      1 + std::clamp(0.9 * (root((spec.shape->densest_start + 0.05) / density) - 1), 0.008, 0.12));
  if (spec.has_angle())
    params.relax.inverse_lever = static_cast<float>(1 / std::max(spec.reach(), spec.default_arm()));
  return params;
}

bool push_apart(const Params& packing, std::uint32_t* words) {
  constexpr std::uint32_t kMostSweeps = 4096;
  Ensemble one(packing, {}, {0, 1}, 0);
  std::copy_n(words, one.positions.size(), one.positions.begin());
  make_cpu_engine(packing, {}, one, {})->step(kMostSweeps * packing.particles);
  std::ranges::copy(one.positions, words);
  return is_packed(one.chains[0], packing);
}

bool is_jammed(const Params& params, Ensemble one) {
  Params probe = with_cores_alone(params);
  probe.move = MoveId::kMetropolis;
  probe.metropolis = {2e-5F * probe.sizes.largest_radius, 0, 0};
  make_cpu_engine(probe, {}, one, {})->step(4096 + 8 * probe.sites);
  const auto proposals = one.total(&ChainRecord::proposals);
  return 100 * proposals.accepted < proposals.made;
}

std::vector<std::uint32_t> geometry_of(const Spec& spec, const Ensemble& ensemble) {
  std::vector<std::uint32_t> words;
  for (std::size_t index = 0; index < ensemble.range.count; ++index) {
    words.insert(words.end(), ensemble.positions_of(index),
                 ensemble.positions_of(index) + spec.geometry_words());
  }
  return words;
}

Configuration unpacked(const Params& params, const std::uint32_t* words) {
  Configuration system(params, words);
  for (Particle& particle : system.particles) system.wrap(particle, 0);
  return system;
}

}  // namespace chainswarm
