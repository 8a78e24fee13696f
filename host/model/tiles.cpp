#include "host/model/tiles.hpp"

#include <algorithm>
#include <cmath>

#include "host/base/errors.hpp"
#include "host/model/surroundings.hpp"

namespace chainswarm {
namespace {

// Two free particles of different tiles are twice this apart. The last term allows for rounding.
double margin_of(const Spec& spec) { return spec.range() / 2 + spec.reach() + 0.01; }

// x y = 1 modulo 2^32. Each of Newton's steps doubles the bits that are right.
std::uint32_t inverse_of_odd(std::uint32_t x) {
  std::uint32_t y = x;
  for (int step = 0; step < 4; ++step) y *= 2 - x * y;
  return y;
}

// Of a square or a cube that holds so many particles.
double side_holding(const Spec& spec, double particles) {
  const double volume = particles * spec.content() / spec.density / spec.particles;
  return spec.dimensions() == 3 ? std::cbrt(volume) : std::sqrt(volume);
}

std::array<double, 3> periodic_sides(const Spec& spec) {
  Params params{};
  params.dimensions = spec.dimensions();
  set_box(spec, params);
  return params.side;
}

// On average, of a tile that is full. It is 0 where a step would not fit.
double free_particles(const Spec& spec) {
  constexpr double kLeastHalfWidth = 0.25;
  const auto sides = periodic_sides(spec);
  const Tiling tiling = tiling_of(spec, sides);
  double particles = 1;
  for (int k = 0; k < spec.dimensions(); ++k) {
    if (tiling.has_edges(k) && tiling.half_free_length[k] < kLeastHalfWidth) return 0;
    particles *=
        (tiling.has_edges(k) ? 2 * tiling.half_free_length[k] : sides[k]) / side_holding(spec, 1);
  }
  return particles;
}

bool is_mostly_free(const Spec& spec, std::uint32_t size) {
  const double along_axis = 1 - 2 * margin_of(spec) / side_holding(spec, size);
  return along_axis > 0 && std::pow(along_axis, spec.dimensions()) >= 0.5;
}

}  // namespace

// Larger tiles mix better, but there must be enough of them to fill some cores' vectors.
// docs/large-systems.md has the measurements.
std::uint32_t tile_size(const Spec& spec) {
  if (spec.tile) return *spec.tile;
  if (fits_one_chain(spec) || !(spec.density > 0)) return 0;
  std::uint32_t size = 1024;
  while (!is_mostly_free(spec, size) && 2 * size * spec.sites_per_particle() <= kMostSitesOfChain)
    size *= 2;
  return size;
}

std::uint32_t tile_size_on_cards(const Spec& spec, double chains_for_each) {
  constexpr std::uint32_t kSmallest = 128;
  std::uint32_t size = tile_size(spec);
  if (spec.tile || spec.particles < 1024 * kSmallest) return size;
  while (size > kSmallest && 2.0 * spec.particles / size < chains_for_each &&
         is_mostly_free(spec, size / 2))
    size /= 2;
  return size;
}

Tiling tiling_of(const Spec& spec, const std::array<double, 3>& sides) {
  Tiling tiling;
  const std::uint32_t size = tile_size(spec);
  if (size == 0) return tiling;
  const double margin = margin_of(spec);
  double free_share = 1;
  tiling.count = {1, 1, 1};
  // Where the box is thinner than a tile, that is longer along the other axes.
  std::array<int, 3> axes{0, 1, 2};
  if (sides[1] < sides[0]) axes = {1, 0, 2};
  if (spec.dimensions() == 3 && sides[axes[2]] < sides[axes[1]]) std::swap(axes[1], axes[2]);
  double volume_left = std::pow(side_holding(spec, size), spec.dimensions());
  for (int done = 0; done < spec.dimensions(); ++done) {
    const int k = axes[done];
    const double wanted = std::pow(volume_left, 1.0 / (spec.dimensions() - done));
    // The offset keeps simple ratios away from a tie, which the last bit of pow would decide.
    tiling.count[k] = static_cast<std::uint32_t>(std::max(1.0, sides[k] / wanted + 0.501));
    const double width = sides[k] / tiling.count[k];
    volume_left /= tiling.has_edges(k) ? wanted : std::min(wanted, width);
    if (!tiling.has_edges(k)) continue;
    tiling.margin_phase[k] = static_cast<std::uint32_t>(0x1p32 * std::min(0.499, margin / width));
    tiling.length_per_phase[k] = static_cast<float>(width * 0x1p-32);
    tiling.half_free_length[k] =
        static_cast<float>(width * (0.5 - tiling.margin_phase[k] * 0x1p-32));
    free_share *= 1 - tiling.margin_phase[k] * 0x1p-31;
    tiling.fold[k] =
        (std::max(1U, static_cast<std::uint32_t>(sides[k] / (width + 2 * margin))) - 1) | 1U;
    tiling.unfold[k] = inverse_of_odd(tiling.fold[k]);
  }
  tiling.time_share = 1 / (free_share * spec.particles);
  return tiling;
}

std::uint32_t tile_count(const Spec& spec) {
  return is_tiled(spec) ? tiling_of(spec, periodic_sides(spec)).tiles() : 1;
}

// A straight chain that is turned back on its axis undoes its own moves, one by one. At 0.2,
// tau_int was several times as long.
void shorten_chains_that_retrace(Spec& spec) {
  if (spec.move().on_axes && spec.kernel == LiftingRule::kStraight && is_tiled(spec))
    spec.refresh = 0.05;
}

void check_tiles(const Spec& spec) {
  const std::uint32_t most_of_chain =
      std::min(kMostParticlesOfChain, kMostSitesOfChain / spec.sites_per_particle());
  if (spec.engine == EngineId::kReference && (is_tiled(spec) || !fits_one_chain(spec))) {
    throw InputError(
        "engine reference has no tiles, and runs up to {} of these as one chain. Use engine cpu{}.",
        most_of_chain, fits_one_chain(spec) ? ", or tile = none" : "");
  }
  if (!is_tiled(spec)) {
    if (fits_one_chain(spec)) return;
    throw InputError(
        "tile = none is for up to {} particles and {} sites. Leave tile out, or use particles = {} "
        "or fewer.",
        kMostParticlesOfChain, kMostSitesOfChain, most_of_chain);
  }
  if (spec.flows() && std::isinf(spec.refresh))
    throw InputError(
        "refresh = inf cannot be had in tiles, which begin a new chain in every round. "
        "Give a finite refresh.");
  const std::uint32_t largest =
      std::min(kLargestTile, 2 * kMostSitesOfChain / spec.sites_per_particle());
  if (tile_size(spec) > largest)
    throw InputError("a tile of {} would have too many sites. Use tile = {} or less.",
                     tile_size(spec), largest);
  if (free_particles(spec) < 1) {
    Spec larger = spec;
    larger.tile = tile_size(spec);
    while (*larger.tile <= largest && free_particles(larger) < 1)
      *larger.tile += 1 + *larger.tile / 8;
    throw InputError(
        "a tile of {} is too small to hold a free particle, whose centre must keep {:.3g} radii "
        "from "
        "its borders. {}",
        tile_size(spec), margin_of(spec),
        *larger.tile <= largest ? fmt::format("Use tile = {} or more.", *larger.tile)
                                : "No tile is large enough: shorten the cutoff, or the body.");
  }
  // A tile's random numbers are addressed by one word.
  if (const double tiles = tile_count(spec); tiles * spec.replicas.value_or(1) >= 0x1p32)
    throw InputError(
        "the limit is 2^32 tiles in all. Use replicas = {:.0f} or fewer, or a larger tile.",
        std::floor((0x1p32 - 1) / tiles));
}

}  // namespace chainswarm
