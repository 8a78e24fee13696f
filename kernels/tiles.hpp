// One round of a system in tiles, as both fast engines make it: which particles a tile has, how
// they become the rows of a small replica, and how they come back (docs/method.md, "Tiles").
//
// A tile lists its free particles first, and either kind by their numbers. Nothing else, such as
// the room that an engine leaves for them, has a part in its trajectory.
#pragma once

#include <stdexcept>
#include <string>

#include "src/state/chain.hpp"
#include "src/state/layout.hpp"

namespace chainswarm {

inline constexpr Legs kRoundLeg{0, 1};  // each tile's chain has its own ticks

// Of a replica that has room for a tile of `capacity` particles.
inline Params tile_params(const Params& system, std::uint32_t capacity) {
  constexpr std::uint32_t kMostSitesOfTile = 0xfff0;  // searches number them in 16 bits
  Params tile = system;
  tile.particles = capacity;
  tile.sites = capacity * system.body.sites;
  if (tile.sites > kMostSitesOfTile) {
    throw std::runtime_error("the particles have crowded, and one tile has about " +
                             std::to_string(tile.sites) + " sites. The limit is " +
                             std::to_string(kMostSitesOfTile) + ". Run again with a smaller tile.");
  }
  tile.rows.numbers = one_if(system.species.count > 0);
  tile.rows.tile = 1;
  tile.rows = lay_out(tile.particles, tile.sites, tile.rows);
  tile.sizes.first_large = 0;
  const Tiling& tiling = system.tiling;
  double volume = 1;  // that the tile's particles lie in
  for (int k = 0; k < system.dimensions; ++k) {
    const double width = system.side[k] / tiling.count[k];
    volume *= tiling.has_edges(k) ? 2 * (width - tiling.half_free_length[k]) : width;
    tile.side[k] /= tiling.fold[k];
    tile.searched_box.length_per_unit[k] = static_cast<float>(tile.side[k] * 0x1p-32);
    tile.searched_box.units_per_length[k] = static_cast<float>(0x1p32 / tile.side[k]);
  }
  tile.crowded_volume = std::fmin(volume, system.crowded_volume * capacity / system.particles);
  return tile;
}

// How many particles a tile has.
struct TileCounts {
  std::uint32_t free = 0;
  std::uint32_t all = 0;
};

// A replica that is cut into tiles. Its chain counts rounds as its steps, and sums up its tiles'.
template <int Dim>
struct TiledSystem {
  using Row = Point<float, Dim>;

  const Params& params;
  std::uint32_t replica;
  Row* rows;
  Counter<float> round;

  [[nodiscard]] CHAINSWARM_FN Row origin() const {
    const RandomWords<float> words =
        Stream<float>{params.key, replica, round}.draw(Purpose::kGridOrigin);
    return make_vec<std::uint32_t, Dim>([&](int k) { return words[k]; });
  }

  [[nodiscard]] CHAINSWARM_FN Row centre_of(std::uint32_t particle) const {
    if (params.rows.frames != 0) return rows[centre_row(params.rows, particle)];
    const std::size_t first = std::size_t{particle} * params.body.sites;
    return params.body.sites == 1 ? rows[first] : midpoint(rows[first], rows[first + 1]);
  }

  // Writes a tile's own rows, and returns its chain. The time is fixed beforehand, by a count that
  // the round cannot change: one that depended on what happens in it would be biased.
  CHAINSWARM_FN ChainRecord begin_tile(std::uint32_t number, TileCounts counts, std::uint64_t ticks,
                                       Row* tile, const Rows& layout) const {
    tile[layout.tile + kOriginRow] = origin();
    tile[layout.tile + kCountsRow] = {counts.free * params.body.sites,
                                      counts.all * params.body.sites};
    tile[layout.tile + kStreamRow] = {stream_of(number)};
    const double share = params.tiling.time_share * counts.free;
    const auto own_ticks = static_cast<std::uint64_t>(::rint(share * static_cast<double>(ticks)));
    ChainRecord chain{};
    chain.steps.high = round.low;
    if (counts.free > 0) begin_legs(chain, {own_ticks > 0 ? own_ticks : 1, 1});
    return chain;
  }

  CHAINSWARM_FN void cut(std::uint32_t particle, std::uint32_t slot, Row* tile,
                         const Rows& layout) const {
    for_each_row(particle, slot, layout, [&](std::uint32_t whole, std::uint32_t own, bool is_site) {
      tile[own] = is_site ? params.tiling.folded(rows[whole]) : rows[whole];
    });
    if (layout.numbers != 0) tile[layout.numbers + slot] = {particle};
  }

  // For a free particle. The last mover's velocity is out of date, and so it gets a fresh one, as
  // at a refreshment.
  CHAINSWARM_FN void paste(std::uint32_t particle, std::uint32_t slot, const Row* tile,
                           const Rows& layout, const ChainRecord& chain) const {
    for_each_row(particle, slot, layout, [&](std::uint32_t whole, std::uint32_t own, bool is_site) {
      rows[whole] = is_site ? params.tiling.unfolded(tile[own]) : tile[own];
    });
    if (chain.active - slot * params.body.sites < params.body.sites)
      draw_motion(rows, params.rows, particle,
                  {params.key, tile[layout.tile + kStreamRow][0], chain.steps});
  }

 private:
  [[nodiscard]] CHAINSWARM_FN std::uint32_t stream_of(std::uint32_t tile) const {
    return replica * params.tiling.tiles() + tile;
  }

  // Calls visit(row in the system, row in the tile, is_site) for all of a particle's.
  template <class Visit>
  CHAINSWARM_FN void for_each_row(std::uint32_t particle, std::uint32_t slot, const Rows& layout,
                                  Visit visit) const {
    const auto column = [&](std::uint32_t whole, std::uint32_t own, std::uint32_t each) {
      CHAINSWARM_NO_UNROLL
      for (std::uint32_t k = 0; k < each; ++k)
        visit(whole + particle * each + k, own + slot * each + k, whole == 0);
    };
    const Rows& all = params.rows;
    column(0, 0, params.body.sites);
    if (all.all == params.sites) return;
    for_each_column([&](auto start, Extent extent) {
      if (all.*start != 0)
        column(all.*start, layout.*start,
               extent.per_particle + extent.per_site * params.body.sites);
    });
  }
};

// Adds what a tile has counted to its system's chain. `add(word, amount)` returns the word as it
// was, and may be atomic.
template <class Add>
CHAINSWARM_FN void add_counts(ChainRecord& system, const ChainRecord& tile, Add add) {
  const auto add_counter = [&](Counter<float>& sum, const Counter<float>& amount) {
    if (amount.is_zero()) return;
    const std::uint32_t low = add(sum.low, amount.low) + amount.low;
    add(sum.high, amount.high + one_if(low < amount.low));
  };
  add_counter(system.events, tile.events);
  add_counter(system.virial, tile.virial);
  add_counter(system.proposals.made, tile.proposals.made);
  add_counter(system.proposals.accepted, tile.proposals.accepted);
  add_counter(system.swaps.made, tile.swaps.made);
  add_counter(system.swaps.accepted, tile.swaps.accepted);
  if (tile.stalls.broken != 0) add(system.stalls.broken, tile.stalls.broken);
}

}  // namespace chainswarm
