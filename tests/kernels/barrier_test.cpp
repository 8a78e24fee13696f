// CUDA orders a warp's memory accesses only at __syncwarp. The emulator's lanes also wait for each
// other at shuffles, which can hide a missing barrier, so the rule itself is checked here.
#include "generated/all_models.hpp"
#include "host/model/tiles.hpp"
#include "src/moves/walk.hpp"
#include "tests/support.hpp"

#include <set>

namespace chainswarm::test {
namespace {

// Counts the reads and writes of a row that follow one of the other kind with no barrier between.
template <int Dim>
struct WatchedWorld {
  Point<float, Dim>* positions;
  std::uint32_t sites;
  std::uint32_t rows;
  std::set<std::uint32_t> read{};
  std::set<std::uint32_t> written{};
  int writes = 0;
  int races = 0;

  Point<float, Dim> row(std::uint32_t site) {
    read.insert(site);
    races += static_cast<int>(written.count(site));
    return positions[site];
  }
  void move(bool mask, std::uint32_t site, const Point<float, Dim>& to) {
    if (!mask) return;
    written.insert(site);
    ++writes;
    races += static_cast<int>(read.count(site));
    positions[site] = to;
  }
  void set_row(bool mask, std::uint32_t number, const Point<float, Dim>& to) {
    move(mask, number, to);
  }
  template <class Visit>
  void for_each_near(bool wanted, const Window<float, Dim>& /*window*/, OwnSites<float> own,
                     Visit visit) {
    for (std::uint32_t site = 0; site < sites; ++site)
      visit(wanted && !own.holds(site), site, row(site));
    for (std::uint32_t beyond = sites; beyond < rows; ++beyond) row(beyond);
  }
  static Event<float> earliest(const Event<float>& hit) { return hit; }
  static std::uint32_t saturated_total(std::uint32_t sum) { return sum; }
  static bool anyone(bool mask) { return mask; }
  static std::uint32_t total(std::uint32_t sum) { return sum; }
  void barrier() {
    read.clear();
    written.clear();
  }
};

template <class Visit>
void with_any_model(const Params& params, Visit visit) {
  with_shape(params, [&]<class Shape>(std::type_identity<Shape>) {
    ModelsOf<Shape>::with_model(params, visit);
  });
}

}  // namespace

TEST_CASE("a barrier stands between every read of a row and every write", "[emulator]") {
  for (const Spec& of : small_systems()) {
    if (is_tiled(of)) continue;  // its tiles run the same models
    INFO(describe(of));
    Params params = params_of(with_steps(of));
    params.chain.refresh_ticks = params.chain.horizon_ticks;
    Swarm one(params, {}, {0, 1}, 0);
    generate_starts(of, params, one, two_threads());
    with_any_model(params, [&]<class Model>(Model /*model*/) {
      constexpr int kDim = Model::Shape::kDim;
      WatchedWorld<kDim> world{reinterpret_cast<Point<float, kDim>*>(one.positions.data()),
                               params.sites, params.rows.all};
      const Legs legs{params.chain.horizon_ticks / (of.flows() ? 8 : params.chain.horizon_ticks),
                      1000};

      begin_legs(one.chains[0], legs);
      walk<Model>(one.chains[0], world, 0U, params, legs, 1000, [&](bool /*arrived*/) {
        for (std::uint32_t row = 0; row < params.rows.all; ++row) world.row(row);  // a snapshot
      });
      CHECK(world.writes > 0);
      CHECK(world.races == 0);
    });
  }
}

}  // namespace chainswarm::test
