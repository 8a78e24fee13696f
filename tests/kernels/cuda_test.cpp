// The CUDA kernels, on the emulator: they must give the bits of the cpu engine.
#include "host/model/difference.hpp"
#include "host/run/campaign.hpp"
#include "tests/kernels/emulated_cuda.hpp"
#include "tests/kernels/own_boxes.hpp"

namespace chainswarm::test {
namespace {

void check_teams(unsigned width) {
  Dice dice(width);
  std::vector<Event<float>> offers(128);
  for (Event<float>& offer : offers) offer = {static_cast<float>(dice.below(3)), dice.word() / 4};
  std::vector<Event<float>> winners(128);
  emulator::detail::run_grid(1, 128, 0, [&] {
    const unsigned thread = threadIdx.x;
    winners[thread] = gpu::Team(width).earliest(offers[thread]);
  });
  for (unsigned thread = 0; thread < 128; ++thread) {
    Event<float> expected{kNever, kNoEvent};
    for (unsigned lane = 0; lane < width; ++lane) {
      const Event<float>& offer = offers[thread - thread % width + lane];
      expected.offer(true, offer.progress, offer.label);
    }
    REQUIRE(winners[thread].label == expected.label);
  }
}

}  // namespace

TEST_CASE("cuda gives cpu's bits for every model and lifting law", "[emulator]") {
  const LaneOrder order = GENERATE(LaneOrder::kForward, LaneOrder::kBackward, LaneOrder::kShuffled);
  emulator::configure({1, order, -1});
  const Search search = order == LaneOrder::kBackward ? Search::kCells : Search::kScan;
  std::size_t turn = 2 * static_cast<std::size_t>(order);
  for (const Spec& of : small_systems()) {
    const unsigned team = kTeams[turn++ % kTeams.size()];
    INFO(describe(of) << ", order " << static_cast<int>(order) << ", team " << team);
    require_pass(check_bits(with_steps(of), cpu(), cuda({{0}, search, 37, team}), team > 8 ? 2 : 5,
                            team > 32 ? 50 : 120));
  }
}

TEST_CASE("cuda serves each replica's own box, and moves it as cpu does", "[emulator]") {
  emulator::configure({2, LaneOrder::kShuffled, -1});
  for (const std::string& system : kSystemsOfOwnBoxes) {
    for (const Search search : {Search::kScan, Search::kCells})
      check_own_boxes(system, cuda({{0}, search, 0, 4}));
  }
  std::size_t turn = 0;
  for (const Spec& of : systems_at_pressure()) {
    INFO(describe(of));
    const Search search = turn % 2 == 0 ? Search::kScan : Search::kCells;
    require_pass(check_bits(with_steps(of), cpu(),
                            cuda({{0, 1}, search, 7, kTeams[turn++ % kTeams.size()]}), 3, 20));
  }
}

TEST_CASE("cards anneal as the cores do, and keep their replicas meanwhile", "[emulator]") {
  for (const char* words : {"shape=disks particles=3 density=0.2 potential=lj cutoff=3",
                            "shape=dimers particles=3 density=0.15 voronoi=false"}) {
    // The second population is larger than the block that sums its weights.
    Spec of = spec(std::string(words) + " populations=8 stages=4 sweeps=1 self_check=false");
    of.populations = 3;
    of.replicas = 3 * (of.soft() ? 20 : 131);
    const CaseState on_cores = run_to_end(of, two_threads());
    emulator::configure({2, LaneOrder::kShuffled, -1});
    const CaseState on_cards = run_to_end(of, {EngineId::kCuda, 1, survey_gpus().gpus, ""});
    CHECK(on_cards.legs == on_cards.plan->rungs.size());
    CHECK(first_difference(*on_cards.swarm, *on_cores.swarm, {}).empty());
    const std::size_t bytes =
        4 * on_cards.swarm->positions.size() + on_cards.replicas * sizeof(ChainRecord);
    CHECK(emulator::counts().bytes_uploaded == bytes + 2 * on_cards.legs * sizeof(Measures));
  }
}

TEST_CASE("cuda gives cpu's bits at awkward sizes, in every lane order", "[emulator]") {
  emulator::configure(
      {1, GENERATE(LaneOrder::kForward, LaneOrder::kBackward, LaneOrder::kShuffled), -1});
  for (const char* words : {"shape=disks particles=2,33,64,255,256,257 density=0.3 scheme=rotation",
                            "shape=dimers particles=32,77,650 density=0.7",
                            "shape=dimers particles=4 density=0.05 scheme=rotation refresh=inf",
                            "shape=spheres particles=101,300 density=0.4",
                            "shape=trimers particles=23 density=0.5 aspect=1.5",
                            "shape=dumbbells particles=41 density=0.4 scheme=newtonian",
                            // These crowd into the troughs, and overflow the cells.
                            "shape=disks,spheres particles=130 density=0.02 field=40"}) {
    for (const Spec& of : specs(words)) {
      INFO(describe(of));
      for (const unsigned team : kTeams) {
        INFO("team " << team);
        require_pass(check_bits(of, cpu(), cuda({{0}, Search::kAuto, 0, team}),
                                of.site_count() > 100 || team > 4 ? 1 : 19, 40));
      }
    }
  }
}

TEST_CASE("cuda gives cpu's bits in tiles that are folded, crowded or on two devices",
          "[emulator]") {
  emulator::configure({2, LaneOrder::kShuffled, -1});
  for (const char* words :
       {"shape=disks particles=400 density=0.6 tile=16 trajectory=1",
        "shape=disks particles=300 density=0.03 field=30 tile=50",
        "shape=spheres particles=260 density=0.3 aspect=4 tile=30 scheme=best"}) {
    INFO(words);
    for (const Search search : {Search::kAuto, Search::kCells})
      require_pass(check_bits(spec(words), cpu(), cuda({{0, 1}, search, 0, 4}), 2, 600));
  }
}

TEST_CASE("cuda's search finds the reference's events, and its streams differ", "[emulator]") {
  emulator::configure({});
  const Spec of = spec("shape=dimers particles=9 density=0.6 refresh=0.01");
  require_pass(check_geometry(of, cuda({{0}, Search::kAuto, 0}), 100));
  require_pass(check_streams(of, cuda({{0}, Search::kAuto, 0})));
}

TEST_CASE("a team of any width agrees with a plain loop", "[emulator]") {
  emulator::configure({1, LaneOrder::kShuffled, -1});
  for (const unsigned team : kTeams) check_teams(team);
}

TEST_CASE("no lane searches the cells before they are built", "[emulator]") {
  emulator::configure({1, LaneOrder::kBackward, -1});
  constexpr std::uint32_t kSites = 40;
  const Grid grid{{2, 2, 1}};  // so that some sites spill
  Params params = params_of(spec("shape=disks particles=40 density=0.3"));
  Dice dice(1);
  std::vector<Point<float, 2>> positions(kSites);
  for (auto& position : positions) position = {dice.word(), dice.word()};
  std::vector<gpu::Cell<2>> cells(grid.size());
  for (gpu::Cell<2>& cell : cells) cell.spilled = kNoLink;
  std::vector<std::uint16_t> next(kSites);
  std::uint32_t found = 0;
  emulator::detail::run_grid(1, 32, 0, [&] {
    const gpu::CellWorld<2> world(gpu::Team(32), {positions.data(), cells.data(), next.data()},
                                  grid, params, true);
    world.for_each_near(true, window_around<float, 2>({0U, 0U}, {100.0F, 0}), {0, 1},
                        [&](bool valid, auto... /*site*/) { found += one_if(valid); });
  });
  CHECK(found == kSites - 1);
}

TEST_CASE("the emulator catches a collective that not all lanes reach", "[emulator]") {
  emulator::configure({});
  CHECK_THROWS_AS(emulator::detail::run_grid(1, 32, 0,
                                             [] {
                                               if (threadIdx.x != 7) __syncwarp();
                                             }),
                  std::logic_error);
}

TEST_CASE("a large snapshot is measured by a block of several warps", "[emulator]") {
  emulator::configure({1, LaneOrder::kShuffled, -1});
  for (const char* words : {"shape=disks particles=4096 density=0.4 aspect=1.5",
                            "shape=disks particles=3000 density=0.02 walls=slit gravity=0.01",
                            "shape=spheres particles=300 density=0.2 potential=power"})
    require_pass(check_bits(spec(words), cpu(), cuda({{0}, Search::kAuto, 0, 32}), 1, 10));
}

}  // namespace chainswarm::test
