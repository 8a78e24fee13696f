// A replica is an array of rows, each of one word for each axis. The sites' positions come first,
// and then the columns that the case has. This is also their form in result files.
#pragma once

#include "src/math/number.hpp"

namespace chainswarm {

// The row at which each column begins, or 0 if the case has none.
struct Rows {
  std::uint32_t frames = 0;        // a body's centre, and its angle or its quaternion
  std::uint32_t radii = 0;         // they never change
  std::uint32_t velocities = 0;    // under Newtonian chains
  std::uint32_t spins = 0;         // the arm times the angular velocity
  std::uint32_t images = 0;        // how often a particle's anchor has crossed the box
  std::uint32_t identities = 0;    // the number that a particle had before any swap
  std::uint32_t numbers = 0;       // in a tile: the number that it has in the whole system
  std::uint32_t tile = 0;          // see TileRow
  std::uint32_t conditions = 0;    // see ConditionsRow
  std::uint32_t axis_virials = 0;  // see AxisVirialsRow
  std::uint32_t all = 0;           // how many rows there are
};

// What the engines must know of a tile, which they advance as they would a replica. Its free sites
// come first, then the frozen ones, and then rows that are not used.
enum TileRow : std::uint8_t {
  kOriginRow,  // of the grid
  kCountsRow,  // how many sites are free, and how many there are in all
  kStreamRow,  // its number in place of a replica's, for random numbers
  kTileRows
};

// What a replica has for itself, where others take it from Params (conditions.hpp).
enum ConditionsRow : std::uint8_t { kLengthPerUnitRow, kUnitsPerLengthRow, kConditionsRows };

// The events' virial along each axis, as the two words of a signed Counter.
enum AxisVirialsRow : std::uint8_t { kLowWordsRow, kHighWordsRow, kAxisVirialsRows };

// How many rows a column has.
struct Extent {
  std::uint32_t per_particle = 0;
  std::uint32_t per_site = 0;
  std::uint32_t per_replica = 0;
};

// Calls visit(member of Rows, extent) for each column. Files keep them in this order, so a new one
// goes last. Engines, tiles, checkpoints and MPI then carry it with no more ado.
template <class Visit>
CHAINSWARM_FN constexpr void for_each_column(Visit visit) {
  visit(&Rows::frames, Extent{.per_particle = 2});
  visit(&Rows::radii, Extent{.per_site = 1});
  visit(&Rows::velocities, Extent{.per_particle = 1});
  visit(&Rows::spins, Extent{.per_particle = 1});
  visit(&Rows::images, Extent{.per_particle = 1});
  visit(&Rows::identities, Extent{.per_particle = 1});
  visit(&Rows::numbers, Extent{.per_particle = 1});
  visit(&Rows::tile, Extent{.per_replica = kTileRows});
  visit(&Rows::conditions, Extent{.per_replica = kConditionsRows});
  visit(&Rows::axis_virials, Extent{.per_replica = kAxisVirialsRows});
}

// Gives a place to each column that is not 0 in `wanted`.
constexpr Rows lay_out(std::uint32_t particles, std::uint32_t sites, const Rows& wanted) {
  Rows rows{.all = sites};
  for_each_column([&](auto column, Extent extent) {
    if (wanted.*column == 0) return;
    rows.*column = rows.all;
    rows.all += extent.per_particle * particles + extent.per_site * sites + extent.per_replica;
  });
  return rows;
}

}  // namespace chainswarm
