// How the host feeds a card, shares it between cases and meets its failures, on the emulator.
#include "host/run/campaign.hpp"
#include "host/run/pilot.hpp"
#include "host/run/timing.hpp"
#include "tests/kernels/emulated_cuda.hpp"

namespace chainswarm::test {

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
