// The geometry of tiles, and that a sample of a system in tiles is measured as any other is.
#include "kernels/tiles.hpp"

#include <set>

#include "host/model/tiles.hpp"
#include "kernels/simd/kernels.hpp"
#include "kernels/simd/tiled_engine.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

struct Membership {
  std::set<std::uint32_t> tiles;
  bool is_free = false;
};

Membership membership_of(const Tiling& tiling, const Point<float, 3>& centre,
                         const Point<float, 3>& origin) {
  Membership found;
  tiling.for_each_tile_of(centre, origin, [&](std::uint32_t tile, bool is_free) {
    REQUIRE(tile < tiling.tiles());
    REQUIRE(found.tiles.insert(tile).second);
    found.is_free = is_free;
  });
  return found;
}

}  // namespace

TEST_CASE("whatever a free particle can meet is in its tile, and free in no other", "[cpu]") {
  Dice dice(26);
  for (const Spec& of :
       specs("shape=spheres,dumbbells particles=900,30000 density=0.2 aspect=0.2,1 tile=60,400")) {
    INFO(describe(of));
    const Params params = params_of(of);
    const auto reach = static_cast<float>(of.range() + 2 * of.reach());
    constexpr int kTries = 3000;
    int free = 0;
    for (int i = 0; i < kTries; ++i) {
      const auto random_point = [&] {
        return Point<float, 3>{dice.word(), dice.word(), dice.word()};
      };
      const Point<float, 3> origin = random_point();
      const Point<float, 3> centre = random_point();
      REQUIRE(params.tiling.unfolded(params.tiling.folded(centre)).component == centre.component);
      const Membership own = membership_of(params.tiling, centre, origin);
      if (!own.is_free) continue;
      ++free;
      const Membership other = membership_of(
          params.tiling,
          params.box.shifted(centre, reach * uniform_direction<float, 3>(dice.word(), dice.word())),
          origin);
      REQUIRE(own.tiles.size() == 1);
      REQUIRE(other.tiles.contains(*own.tiles.begin()));
      REQUIRE((!other.is_free || other.tiles == own.tiles));
    }
    // The pressure rests on this chance.
    const double chance = 1 / (params.tiling.time_share * of.particles);
    CHECK(std::abs(free - chance * kTries) <= 5 * std::sqrt(kTries * chance * (1 - chance)));
  }
}

TEST_CASE("a system in tiles is measured as one chain's is", "[cpu]") {
  for (const char* words :
       {"shape=disks particles=300 density=0.6,0.02 tile=50",
        "shape=dimers particles=90 density=0.5 tile=30",
        "shape=spheres particles=250 density=0.3 potential=lj radii=1,1.2 cutoff=3 tile=125",
        "shape=disks particles=100 density=0.4 walls=slit gravity=0.3 tile=25",
        "shape=dumbbells particles=70 density=0.2 potential=wca tile=70"}) {
    for (const Spec& of : specs(words)) {
      INFO(describe(of));
      const Params params = params_of(of);
      const Measures measures = measures_of(of, {});
      Swarm one(params, {}, {0, 1}, 0);
      generate_starts(of, params, one, two_threads());
      const bool with_bonds = measures.bond_radius > 0;
      TermSums whole{};
      simd_kernels("").measure(params, measures, with_bonds, one.positions.data(), 1, &whole);
      for (const CpuPath& path : cpu_paths())
        CHECK(terms_of_tiled(params, measures, with_bonds, one.positions.data(), {2, path.name}) ==
              whole);
    }
  }
}

// Too slight a bias for `validate` to see.
TEST_CASE("a tile's last mover comes back with a fresh velocity, and no other does", "[cpu]") {
  const Spec of = spec("shape=dimers particles=3 density=0.05 scheme=newtonian tile=3");
  const Params params = params_of(of);
  Swarm one(params, {}, {0, 1}, 0);
  generate_starts(of, params, one, two_threads());
  auto* const rows = reinterpret_cast<Point<float, 2>*>(one.positions.data());
  const std::vector before(rows, rows + params.rows.all);
  const TiledSystem<2> system{params, 0, rows, {}};
  const Rows layout = tile_params(params, 5).rows;
  std::vector<Point<float, 2>> tile(layout.all);
  ChainRecord chain = system.begin_tile(0, {3, 3}, 1, tile.data(), layout);
  chain.active = 3;
  for (std::uint32_t slot = 0; slot < 3; ++slot) system.cut(slot, slot, tile.data(), layout);
  for (std::uint32_t slot = 0; slot < 3; ++slot)
    system.paste(slot, slot, tile.data(), layout, chain);
  for (std::uint32_t row = 0; row < params.rows.all; ++row) {
    const bool is_fresh = row == velocity_row(params.rows, 1U) || row == spin_row(params.rows, 1U);
    CHECK((rows[row].component != before[row].component) == is_fresh);
  }
}

TEST_CASE("a tile that is too crowded is refused with the remedy", "[cpu]") {
  const Params params = params_of(spec("shape=trimers particles=9000 density=0.3"));
  CHECK(tile_params(params, 20000).rows.all > 60000);
  CHECK_THROWS_MATCHES(tile_params(params, 22000), std::runtime_error,
                       saying<std::runtime_error>("a smaller tile"));
}

TEST_CASE("on a card, only a very large system that is alone gets smaller tiles", "[cpu]") {
  const auto size = [](const std::string& words, double chains) {
    return tile_size_on_cards(spec("shape=disks density=0.6 " + words), chains);
  };
  CHECK(size("particles=1048576", 13824) == 128);
  CHECK(size("particles=1048576", 1063) == 1024);
  CHECK(size("particles=1048576 tile=512", 13824) == 512);
  CHECK(size("particles=65536", 13824) == 1024);
}

}  // namespace chainswarm::test
