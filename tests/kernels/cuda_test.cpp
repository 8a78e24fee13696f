// The CUDA kernels and their host code, on the emulator.
#include "host/model/difference.hpp"
#include "host/run/campaign.hpp"
#include "host/run/pilot.hpp"
#include "host/run/timing.hpp"
#include "kernels/cards_present.hpp"
#include "kernels/cuda/device_run.cuh"
#include "tests/kernels/own_boxes.hpp"

namespace chainswarm::test {
namespace {

using emulator::LaneOrder;

EngineMaker cuda(const CudaOptions& options) {
  return [options](const Params& params, const Measures& measures, Swarm& swarm) {
    return make_cuda_engine(params, measures, swarm, options);
  };
}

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

TEST_CASE("replicas are shared between the chosen devices", "[emulator]") {
  emulator::configure({4, LaneOrder::kShuffled, -1});
  const Spec of = spec("shape=dimers particles=7 density=0.4");
  const std::uint32_t replicas = GENERATE(3, 23);
  require_pass(check_bits(of, cpu(), maker_of(choose_engine(of, {3, 0, 2})), replicas, 100));
  CHECK(emulator::launches_on(1) == 0);
  for (const int device : {0, 2, 3}) CHECK(emulator::launches_on(device) > 0);
  CHECK(mentions(refusal([&] { choose_engine(of, {4}); }), "no usable device 4"));
}

TEST_CASE("ranks are mapped to their node's devices", "[emulator]") {
  emulator::configure({4, LaneOrder::kForward, -1});
  const auto indices = [](int rank, int ranks) {
    std::vector<int> own;
    for (const Gpu& gpu : gpus_of_rank(survey_gpus().gpus, {0, 1, rank, ranks, rank, ranks}))
      own.push_back(gpu.index);
    return own;
  };
  CHECK(indices(1, 4) == std::vector{1});
  CHECK(indices(1, 2) == std::vector{1, 3});
  CHECK(indices(5, 6) == std::vector{1});

  // Under --gpus-per-task, each rank sees cards of its own, and takes them all.
  const auto taken = [](const std::vector<std::uint64_t>& seen) {
    return gpus_of_rank(survey_gpus().gpus, cluster::with_sharers({2, 4, 2, 4}, seen)).size();
  };
  CHECK(taken({7, 8, 9, 10}) == 4);
  CHECK(taken({7, 7, 9, 9}) == 2);
  CHECK(taken({7, 7, 7, 7}) == 1);
}

TEST_CASE("auto takes a GPU only if there is one", "[emulator]") {
  emulator::configure({1, LaneOrder::kForward, -1});
  CHECK(choose_engine(spec("shape=disks particles=9 density=0.3"), {}).id == EngineId::kCuda);
  emulator::configure({.devices = 0, .driver_version = 0});
  CHECK(choose_engine(spec("shape=disks particles=9 density=0.3"), {}).id == EngineId::kCpu);
  CHECK(mentions(
      refusal([] { choose_engine(spec("shape=disks particles=9 density=0.3 engine=cuda"), {}); }),
      "no NVIDIA driver"));
}

TEST_CASE("a rank opens only its own cards, and says why one cannot be used", "[emulator]") {
  const Spec of = spec("shape=disks particles=9 density=0.3");
  emulator::Machine machine{3};
  machine.busy_device = 1;
  emulator::configure(machine);
  CHECK(survey_gpus().gpus.size() == 3);
  CHECK(choose_engine(of, {2}).id == EngineId::kCuda);
  CHECK(emulator::contexts_on(0) == 0);
  CHECK(emulator::contexts_on(2) == 1);
  CHECK(choose_engine(of, {}).gpus.size() == 2);
  CHECK(mentions(refusal([&] { choose_engine(of, {1}); }), "another process holds it"));
  machine.has_code = false;
  emulator::configure(machine);
  CHECK(choose_engine(of, {}).id == EngineId::kCpu);
  CHECK(mentions(choose_engine(of, {}).why_no_gpu, "-DCHAINSWARM_CARDS=80"));
}

TEST_CASE("a card that is present but cannot be used is named, with the remedy", "[emulator]") {
  const Spec of = spec("shape=disks particles=9 density=0.3");
  emulator::configure({.driver_version = 12020});
  const EngineChoice choice = choose_engine(of, {});
  CHECK(choice.id == EngineId::kCpu);
  CHECK(mentions(choice.why_no_gpu,
                 "has CUDA 12.2, and this build needs CUDA 13. Update the driver"));
  emulator::configure({.calls_until_failure = 0});
  CHECK(mentions(choose_engine(of, {}).why_no_gpu, "nvidia-smi"));
  emulator::configure({.devices = 0, .driver_version = 0});
  CHECK(choose_engine(of, {}).why_no_gpu.empty() == cards_present().empty());

  const TemporaryFolder bus;
  for (const auto& [place, kind] :
       {std::pair{"0000:3b:00.0", "0x030200"}, {"0000:3b:00.1", "0x040300"}}) {
    bus.write(std::string(place) + "/vendor", "0x10de\n");
    bus.write(std::string(place) + "/class", kind);
  }
  CHECK(cards_present(bus.path) == "the NVIDIA card at 0000:3b:00.0");
}

TEST_CASE("a case passes through little free memory in parts, to the same result", "[emulator]") {
  emulator::configure({.free_bytes = 2U << 20U});
  const Spec of = spec("shape=spheres particles=9 density=0.2");
  require_pass(check_bits(of, cpu(), cuda({{0}, Search::kAuto, 1000, 2}), 200, 10));
  const int in_parts = emulator::launches_on(0);
  const std::size_t uploaded = emulator::counts().bytes_uploaded;
  emulator::configure({});
  require_pass(check_bits(of, cpu(), cuda({{0}, Search::kAuto, 1000, 2}), 200, 10));
  CHECK(in_parts > emulator::launches_on(0));
  // Each part stayed for all of the short calls, and so went to the card only once. Each of
  // the few also brought its own copy of the measures.
  const std::size_t more = uploaded - emulator::counts().bytes_uploaded;
  CHECK(more % sizeof(Measures) == 0);
  CHECK(more / sizeof(Measures) < 10);
}

TEST_CASE("a sample of several legs does not shorten the batches", "[emulator]") {
  const Spec of = spec("shape=disks particles=4 density=0.3 replicas=1000000");
  const Plan plan = plan_legs(of, {rough_collision_rate(of), {}, {}}, 20);
  REQUIRE(plan.legs_per_sample == 3);
  const Params params = params_of(of);
  const Measures measures = measures_of(of, plan);
  Swarm start(params, measures, {0, 3}, 3);
  generate_starts(of, params, start, two_threads());
  const auto run = [&](const EngineMaker& maker, std::uint64_t at_once) {
    Swarm own = start;
    const auto engine = maker(params, measures, own);
    emulator::configure({});
    for (std::uint64_t legs = 0; legs < 24;)
      legs += produce(*engine, plan, legs, std::min(legs == 0 ? 1 : at_once, 24 - legs));
    const int waits = emulator::counts().stream_waits;
    engine->download();
    return std::pair(own.series, waits);
  };
  const auto leg_by_leg = run(cpu(), 1).first;
  CHECK(leg_by_leg[0].size() == 8 * static_cast<std::size_t>(measures.channel_count));
  CHECK(run(cpu({1, "", Search::kAuto, Listing::kAllLanes}), 100).first == leg_by_leg);
  CHECK(run(cpu(), 7).first == leg_by_leg);
  CHECK(run(reference_engine(), 100).first == run(reference_engine(), 1).first);
  CHECK(run(cuda({{0}, Search::kAuto, 10000, 2}), 100) == std::pair(leg_by_leg, 2));
}

TEST_CASE("a timing waits for the launches of other cases, and keeps new ones out", "[emulator]") {
  emulator::configure({});
  const Spec of = spec("shape=disks particles=4 density=0.3");
  Scene scene(of, {{0, 0, 0}, {3, 0, 0}, {0, 3, 0}, {3, 3, 0}});
  const auto is_held_up = [](auto lock, auto work) {
    const int before = emulator::launches_on(0);
    auto other = std::async(std::launch::async, work);
    other.wait_for(std::chrono::milliseconds(200));
    const bool held = emulator::launches_on(0) == before;
    lock.unlock();
    other.get();
    return held && emulator::launches_on(0) > before;
  };
  CHECK(is_held_up(CardGate::take(), [&] { scene.step(1, cuda({{0}})); }));
  CHECK(is_held_up(CardGate::share(),
                   [&] { fastest_team(scene.params, scene.swarm, choose_engine(of, {})); }));
}

TEST_CASE("the cores take pilots and small cases, and nothing waits for the whole card",
          "[emulator]") {
  const bool has_pool = GENERATE(true, false);
  emulator::configure({.has_pool = has_pool});
  std::vector<CaseState> cases;
  for (const Spec& of : specs("shape=disks particles=3 density=0.2 replicas=60,40,5 sweeps=2 "
                              "burn_in=1 interval=1 threads=1"))
    cases.emplace_back(of);
  Campaign campaign(cases, {"", "", {}, cases.size()}, {}, std::nullopt, true);
  REQUIRE(campaign.run(nullptr, false));
  const Json timings = campaign.timings();
  CHECK(summaries_of(campaign)[0]["engine"] == "cuda");
  CHECK(summaries_of(campaign)[1]["engine"] == "cpu");
  CHECK(summaries_of(campaign)[2]["engine"] == "cpu");
  CHECK(timings[0]["pilot_engine"] == timings[1]["engine"]);
  CHECK((emulator::counts().device_waits == 0) == has_pool);
  CHECK(better_on_cores({40, 40, 40}, 1).size() == 1);
}

TEST_CASE("the driver is asked for a queue for each case, unless the user has said", "[emulator]") {
  unsetenv("CUDA_DEVICE_MAX_CONNECTIONS");
  setenv("CUDA_MODULE_LOADING", "LAZY", 1);
  prepare_cuda();
  CHECK_THAT(std::getenv("CUDA_DEVICE_MAX_CONNECTIONS"), Catch::Matchers::Equals("32"));
  CHECK_THAT(std::getenv("CUDA_MODULE_LOADING"), Catch::Matchers::Equals("LAZY"));
}

TEST_CASE("a large snapshot is measured by a block of several warps", "[emulator]") {
  emulator::configure({1, LaneOrder::kShuffled, -1});
  for (const char* words : {"shape=disks particles=4096 density=0.4 aspect=1.5",
                            "shape=disks particles=3000 density=0.02 walls=slit gravity=0.01",
                            "shape=spheres particles=300 density=0.2 potential=power"})
    require_pass(check_bits(spec(words), cpu(), cuda({{0}, Search::kAuto, 0, 32}), 1, 10));
}

TEST_CASE("a larger card takes a larger share", "[emulator]") {
  emulator::Machine machine{2};
  machine.size_of_first = 7;
  emulator::configure(machine);
  const Spec of = spec("shape=disks particles=9 density=0.3");
  // A block to a replica, so that the blocks count them.
  const Params params = params_of(of);
  Swarm swarm(params, {}, {0, 16}, 0);
  generate_starts(of, params, swarm, two_threads());
  make_cuda_engine(params, {}, swarm, {{0, 1}, Search::kAuto, 0, kTeams.back()})->step(1);
  CHECK(emulator::blocks_on(0) == 14);
  CHECK(emulator::blocks_on(1) == 2);
}

TEST_CASE("stragglers do not lengthen the next launch", "[emulator]") {
  CHECK(gpu::paced(1000, 0.001, 1) == 4000);
  CHECK(gpu::paced(1000, 0.001, 0.02) == 1000);
  CHECK(gpu::paced(1000, 0.1, 0.02) == 500);
}

TEST_CASE("starts on a card are the CPU's, and pilots leave it alone", "[emulator]") {
  emulator::configure({1, LaneOrder::kShuffled, -1});
  for (const Spec& of :
       specs("shape=disks,dimers,spheres,trimers particles=12 density=0.3 team=4")) {
    INFO(describe(of));
    std::array both{Swarm(params_of(of), {}, {3, 9}, 0), Swarm(params_of(of), {}, {3, 9}, 0)};
    generate_starts(of, params_of(of), both[0], two_threads());
    const int launches = emulator::launches_on(0);
    generate_starts(of, params_of(of), both[1], choose_engine(of, {}));
    CHECK(emulator::launches_on(0) > launches);
    CHECK(both[0].positions == both[1].positions);
  }
  const Spec of = spec("shape=disks particles=4 density=0.2 team=2 replicas=64");
  emulator::configure({});
  const auto plan_on = [&](const EngineChoice& choice) {
    CaseState state(of);
    run_pilot(state, choice);
    return state.plan;
  };
  CHECK(plan_on(choose_engine(of, {})) == plan_on(two_threads()));
  CHECK(emulator::launches_on(0) == 0);
}

TEST_CASE("the failure of any one CUDA call is reported", "[emulator]") {
  const Spec of = spec("shape=disks particles=3 density=0.2");
  const bool sticky = GENERATE(false, true);
  int failures = 0;
  int unreported = 0;
  for (;; ++failures) {
    emulator::configure({1, LaneOrder::kForward, failures, sticky});
    try {
      check_bits(of, cpu(), cuda({{0}, Search::kAuto, 1000}), 1, 3);
      // If the next call is the one to fail, then all have had their turn.
      if (emulator::detail::call_fails()) break;
      ++unreported;
    } catch (const std::runtime_error& error) {
      REQUIRE(mentions(error.what(), "CUDA failed while"));
    }
    REQUIRE(unreported <= 2);  // the destructor's last wait, when the results are already safe
  }
  CHECK(failures > 40);
}

TEST_CASE("small cases share a card, and a run changes engine half way, to the same result",
          "[emulator]") {
  emulator::configure({2, LaneOrder::kShuffled, -1});
  const auto path = std::filesystem::temp_directory_path() /
                    fmt::format("chainswarm-{}.h5", std::random_device()());
  const auto run = [&](const std::string& engine, double sweeps, bool resumes) {
    std::optional<ResultReader> earlier;
    if (resumes) earlier.emplace(path);
    std::vector<CaseState> cases;
    for (const Spec& of : specs("shape=dimers particles=5,6,7 density=0.4 replicas=9 burn_in=2 "
                                "interval=1 trajectory=2 trajectory_interval=3")) {
      cases.push_back(earlier ? earlier->case_header(cases.size()) : CaseState(of));
      cases.back().spec.engine = named<EngineId>(engine);
      cases.back().spec.sweeps = sweeps;
      cases.back().spec.team = resumes ? 0 : 2;
      cases.back().finished = false;
    }
    const OutputFile writer(path, true);
    Campaign campaign(cases, {"", "", {}, cases.size()}, {},
                      earlier ? std::optional(Earlier{std::move(*earlier)}) : std::nullopt, true);
    REQUIRE(campaign.run(&writer, true));
    Json summaries = summaries_of(campaign);
    for (Json& summary : summaries) {
      CHECK(summary["engine"] == engine);
      summary.erase("engine");
      summary.erase("seconds");
      summary.erase("self_check");
      summary.erase("provenance");
    }
    return summaries;
  };
  const Json unbroken = run("cpu", 20, false);
  run("cuda", 7, false);
  run("cpu", 12, true);
  CHECK(run("cuda", 20, true) == unbroken);
  std::filesystem::remove(path);
}

}  // namespace chainswarm::test
