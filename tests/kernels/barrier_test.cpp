// CUDA orders a warp's memory accesses only at __syncwarp. The emulator's lanes also wait for each
// other at shuffles, which can hide a missing barrier, so the rule itself is checked here.
#include "host/validate/built_in.hpp"
#include "src/models.hpp"
#include "src/step.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

// Counts the reads and writes that follow one of the other kind with no barrier between.
template <int Dim>
struct WatchedWorld {
  Point<float, Dim>* positions;
  std::uint32_t sites;
  bool has_read = false;
  bool has_written = false;
  int writes = 0;
  int races = 0;

  Point<float, Dim> position(std::uint32_t site) {
    has_read = true;
    races += has_written ? 1 : 0;
    return positions[site];
  }
  void move(bool mask, std::uint32_t site, const Point<float, Dim>& to) {
    if (!mask) return;
    has_written = true;
    ++writes;
    races += has_read ? 1 : 0;
    positions[site] = to;
  }
  template <int OwnSites, class Visit>
  void for_each_near(bool wanted, const Window<float, Dim>& /*window*/, std::uint32_t own,
                     Visit visit) {
    for (std::uint32_t site = 0; site < sites; ++site)
      visit(wanted && (site ^ own) >= OwnSites, site, position(site));
  }
  static Hit<float> earliest(const Hit<float>& hit) { return hit; }
  static std::uint32_t total_energy(std::uint32_t sum) { return sum; }
  static bool anyone(bool mask) { return mask; }
  void barrier() { has_read = has_written = false; }
};

}  // namespace

TEST_CASE("a barrier stands between every read of the positions and every write", "[emulator]") {
  for (const Spec& of : cases_of(kSmallSystems)) {
    INFO(describe(of));
    const Params params = params_of(with_steps(of));
    Ensemble one(params, {}, {0, 1}, 0);
    generate_starts(of, params, one, 1);
    with_model(params, [&]<class Model>(Model /*model*/) {
      constexpr int kDim = Model::Shape::kDim;
      WatchedWorld<kDim> world{reinterpret_cast<Point<float, kDim>*>(one.positions.data()),
                               params.sites};
      begin_legs(one.chains[0], kEndlessLeg);
      walk<Model>(one.chains[0], world, 0U, params, kEndlessLeg, 200, [](bool /*arrived*/) {});
      CHECK(world.writes > 0);
      CHECK(world.races == 0);
    });
  }
}

}  // namespace chainswarm::test
