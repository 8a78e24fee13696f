#include "host/model/packing.hpp"

#include "host/model/tiles.hpp"
#include "kernels/cell_list.hpp"
#include "kernels/parallel.hpp"
#include "src/state/conditions.hpp"
#include "src/state/hull_gap.hpp"
#include "src/state/relax_progress.hpp"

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
// `reach`. Several threads may do so at once.
template <class Visit>
void for_each_close_pair(const Params& params, const std::uint32_t* words, double reach,
                         int threads, Visit visit) {
  std::vector<Point<float, 3>> points(params.sites);
  for (std::size_t site = 0; site < params.sites; ++site) {
    for (int k = 0; k < params.dimensions; ++k)
      points[site][k] = words[site * params.dimensions + k];
  }
  const Grid grid = grid_for(params, params.dimensions - 1);
  using Cells = LinkedCells<3, std::uint32_t>;
  std::vector<std::uint32_t> first(grid.size(), Cells::kEnd);
  std::vector<std::uint32_t> next(params.sites);
  const Cells cells{grid, first.data(), next.data()};
  for (std::uint32_t site = 0; site < params.sites; ++site)
    cells.add(site, points[site], [](std::uint32_t& place, std::uint32_t value) {
      return std::exchange(place, value);
    });
  const std::uint32_t monomers = params.sites / params.particles;
  parallel_for_stretches(params.sites, threads, [&](std::uint32_t from, std::uint32_t end) {
    for (std::uint32_t a = from; a < end; ++a) {
      const std::uint32_t earlier = a - a % monomers;
      const auto window = window_around<float, 3>(points[a], {static_cast<float>(reach), 0});
      cells.for_each_in(window, params.box, [&](std::uint32_t b) {
        if (b >= earlier) return;
        const Vector separation = separation_of(params, words, a, b);
        if (dot(separation, separation) < reach * reach) visit(b, a, dot(separation, separation));
      });
    }
  });
}

Params with_cores_alone(Params params) {
  params.pairs = {params.pairs.core, params.pairs.range, {}, {}};
  params.field = {};
  params.tethers = {};
  params.swaps = {};
  params.box_moves = {};
  return for_starts(params);
}

}  // namespace

Overlap worst_overlap(const Params& of_case, const std::uint32_t* words, int threads) {
  const Configuration system(of_case, words);
  const Params& params = system.params();
  const float widest = std::max(2 * params.sizes.largest_radius, params.species.widest_diameter);
  Overlap worst;
  for (std::uint32_t site = 0; site < params.sites && params.container.has_walls(); ++site) {
    for (const Configuration::Wall& wall : system.walls(system.site(site))) {
      if (const double depth = system.radius(site) - wall.distance; depth > worst.depth)
        worst = {depth, site, site};
    }
  }
  if (params.pairs.core == 0) return worst;
  std::mutex lock;
  for_each_close_pair(params, words, params.pairs.core / kDiameter * widest, threads,
                      [&](std::uint32_t a, std::uint32_t b, double square) {
                        const double depth =
                            system.is_convex()
                                ? -HullGap(system, system.particles[a], system.particles[b],
                                           separation_of(params, words, a, b))
                                       .width()
                                : system.contact(a, b) - std::sqrt(square);
                        if (depth <= 0) return;
                        const std::scoped_lock held(lock);
                        if (depth > worst.depth || (depth == worst.depth && b < worst.second))
                          worst = {depth, a, b};
                      });
  return worst;
}

double worst_bond(const Params& params, const std::uint32_t* words) {
  if (params.sites == params.particles) return 0;
  const Configuration system(params, words);
  double worst = 0;
  for (std::uint32_t site = 0; site < params.sites; ++site) {
    const std::uint32_t first = site - site % system.sites_per_particle();
    worst = std::max(worst, norm(separation_of(system.params(), words, first, site) -
                                 (system.arm(site) - system.arm(first))));
  }
  return worst;
}

void complete_rows(const std::vector<double>& radii, const Params& params, std::uint32_t replica,
                   std::uint32_t* words) {
  const std::size_t width = params.dimensions;
  const Rows& rows = params.rows;
  if (rows.conditions != 0) set_own_box(params.box, params, words);
  for (std::uint32_t site = 0; site < params.sites && rows.radii != 0; ++site)
    words[radius_row(rows, site) * width] = bits_of(static_cast<float>(radii[site]));
  for (std::uint32_t index = 0; index < params.particles && rows.identities != 0; ++index)
    words[identity_row(rows, index) * width] = index;
  for (std::uint32_t index = 0; index < params.particles && rows.velocities != 0; ++index) {
    const Stream<float> stream{params.key, replica, {index, ~0U}};
    if (width == 2) draw_motion(reinterpret_cast<Point<float, 2>*>(words), rows, index, stream);
    if (width == 3) draw_motion(reinterpret_cast<Point<float, 3>*>(words), rows, index, stream);
  }
}

double packed_density(const Spec& spec) {
  const double density = spec.excluding_density();
  const double of_cores = density * std::pow(spec.core_diameter() / 2, spec.dimensions());
  return std::max(of_cores, std::min(density, spec.dimensions() == 3 ? 0.45 : 0.55));
}

Params packing_params(const Spec& spec, Params params) {
  params.move = kRelaxId;
  params = with_cores_alone(params);
  // On so coarse a grid that libraries cannot differ.
  const auto root = [&](double ratio) {
    return std::floor(1024 * (spec.dimensions() == 3 ? std::cbrt(ratio) : std::sqrt(ratio))) / 1024;
  };
  const double density = packed_density(spec);
  params.relax.least_share = std::max(params.pairs.core / kDiameter,
                                      static_cast<float>(root(density / spec.excluding_density())));
  params.pairs.range = params.relax.least_share * static_cast<float>(spec.widest_diameter());
  params.relax.too_close = spec.hull ? 1 + 8 * params.hull.tolerance / params.hull.width : 1.00001F;
  params.relax.roomy = static_cast<float>(
      1 + std::clamp(0.9 * (root((spec.shape->densest_start + 0.05) / density) - 1), 0.008, 0.12));
  if (spec.has_angle())
    params.relax.inverse_lever = static_cast<float>(1 / std::max(spec.reach(), spec.mean_reach()));
  return params;
}

Params for_starts(Params params) {
  if (fits_one_chain(params.particles, params.sites)) params.tiling = {};
  return params;
}

// A sweep of convex bodies costs tens of times that of sites.
std::uint32_t sweeps_of_spell(const Params& packing) {
  return packing.hull.vertices > 0 ? 32 : 128;
}

std::uint32_t sweeps_between_checks(const Params& packing) {
  return packing.tiling.is_on() ? kSweepsPerRound : sweeps_of_spell(packing);
}

// One chain knows when it has done. No tile does, since it leaves frozen particles as they are.
bool is_packed(const Swarm& swarm, std::size_t index, const Params& packing, int threads) {
  if (!packing.tiling.is_on())
    return RelaxProgress<float>::from(swarm.chains[index].move_words).is_done(packing.particles);
  Params wanted = packing;
  wanted.pairs.core =
      kDiameter * packing.relax.least_share * std::min(1.0F, packing.relax.too_close);
  return worst_overlap(wanted, swarm.positions_of(index), threads).depth <= 1e-6;
}

bool push_apart(const Params& packing, std::uint32_t* words) {
  constexpr std::uint32_t kMostSweeps = 4096;
  Swarm one(packing, {}, {0, 1}, 0);
  std::copy_n(words, one.positions.size(), one.positions.begin());
  const auto engine = make_cpu_engine(packing, {}, one, {});
  for (std::uint32_t done = 0; done < kMostSweeps; done += sweeps_between_checks(packing)) {
    engine->step(sweeps_between_checks(packing) * packing.particles);
    if (!is_packed(one, 0, packing)) continue;
    std::ranges::copy(one.positions, words);
    return true;
  }
  return false;
}

bool is_jammed(const Params& params, Swarm one) {
  Params probe = with_cores_alone(params);
  probe.move = kMetropolisId;
  probe.metropolis = {2e-5F * probe.sizes.largest_radius, 0, 0};
  make_cpu_engine(probe, {}, one, {})->step(4096 + 8 * std::min(probe.sites, kMostSitesOfChain));
  const auto proposals = one.total(&ChainRecord::proposals);
  return 100 * proposals.accepted < proposals.made;
}

std::vector<std::uint32_t> geometry_of(const Spec& spec, const Swarm& swarm) {
  const Rows rows = params_of(spec).rows;
  std::vector<std::uint32_t> words;
  for (std::size_t index = 0; index < swarm.range.count; ++index) {
    const std::uint32_t* const own = swarm.positions_of(index);
    const std::uint32_t* const box = own + std::size_t{rows.conditions} * spec.dimensions();
    words.insert(words.end(), own, own + spec.place_words());
    words.insert(words.end(), box, box + (spec.geometry_words() - spec.place_words()));
  }
  return words;
}

void set_geometry(const Spec& spec, const Rows& rows, const std::uint32_t* geometry,
                  std::uint32_t* words) {
  std::copy_n(geometry, spec.place_words(), words);
  std::copy(geometry + spec.place_words(), geometry + spec.geometry_words(),
            words + std::size_t{rows.conditions} * spec.dimensions());
}

Configuration unpacked(const Params& params, const std::uint32_t* words) {
  Configuration system(params, words);
  for (Particle& particle : system.particles) system.wrap(particle, 0);
  return system;
}

}  // namespace chainswarm
