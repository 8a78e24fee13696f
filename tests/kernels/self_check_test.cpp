// Runs on emulated cards that compute wrongly.
#include <thread>

#include "host/gpu_check/work.hpp"
#include "host/model/packing.hpp"
#include "host/results/views.hpp"
#include "host/run/campaign.hpp"
#include "host/run/pilot.hpp"
#include "host/validate/kernel_cases.hpp"
#include "src/models/listed.hpp"
#include "src/state/rescaling.hpp"
#include "tests/emulator/emulator.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

using emulator::Fault;

constexpr const char* kDisks = "shape=disks density=0.4 burn_in=0 interval=1 team=4 ";

Json run_to(const std::filesystem::path& path, const std::vector<CaseState>& cases,
            std::optional<ResultReader> earlier = std::nullopt) {
  const OutputFile writer(path, true);
  RunOptions options;
  options.checkpoint = 1e6;  // by default a slow machine would make one when a case ends
  Campaign campaign(cases, {"", "", {}, cases.size()}, options,
                    earlier ? std::optional(Earlier{std::move(*earlier)}) : std::nullopt, true);
  const bool is_finished = campaign.run(&writer, true);
  REQUIRE(is_finished);
  return summaries_of(campaign);
}

std::vector<CaseState> new_cases(const std::string& words) {
  const std::vector<Spec> all = specs(kDisks + words);
  return {all.begin(), all.end()};
}

}  // namespace

TEST_CASE("a faulty card is named, with the replica and the quantity, and nothing is saved",
          "[emulator]") {
  const auto [fault, quantity] =
      GENERATE(std::pair{Fault::kDotProduct, "the positions of replica"},
               std::pair{Fault::kWarpSum, "psi6 of replica"},
               std::pair{Fault::kAtomic32, "g(r) or the profile of replica 0"},
               std::pair{Fault::kAtomic64, "the autocorrelation of psi6 of replica 0"});
  const TemporaryFolder folder;
  emulator::configure({.devices = 2, .fault = fault, .faulty_device = 1});
  CHECK_THROWS_MATCHES(
      run_to(folder.path / "a.h5", new_cases("particles=16 replicas=6 sweeps=4")), Mismatch,
      saying<Mismatch>(std::string("GPU 1 (emulated device) and the cores disagree on ") +
                       quantity));
  CHECK_FALSE(std::filesystem::exists(folder.path / "a.h5"));
}

TEST_CASE("the summary says what was checked, and the check changes no result", "[emulator]") {
  const TemporaryFolder folder;
  emulator::configure({});
  Json both = run_to(folder.path / "a.h5",
                     new_cases("particles=16 replicas=5 sweeps=4 self_check=true,false"));
  CHECK(both[0]["self_check"]["replicas"] == 5);
  CHECK(both[0]["self_check"]["events"] > 100);
  CHECK(mentions(to_text(both[0]["self_check"]), "GPU 0 (emulated device) against the cores"));
  CHECK(both[1]["self_check"]["events"] == 0);
  CHECK(both[0]["state_hash"] == both[1]["state_hash"]);
  CHECK(both[0]["observables"] == both[1]["observables"]);
}

TEST_CASE("a card that fails late leaves every case of its own at the last checkpoint",
          "[emulator]") {
  const std::string system = GENERATE(" particles=16", " particles=64 tile=16");
  const bool in_tiles = mentions(system, "tile");
  const TemporaryFolder folder;
  const auto path = folder.path / "a.h5";
  const auto extend = [&](double sweeps, EngineId engine) {
    ResultReader earlier(path);
    std::vector<CaseState> cases;
    for (std::size_t index = 0; index < 3; ++index) {
      CaseState& state = cases.emplace_back(earlier.case_header(index));
      // The first case ends long before the second does, and the third is on the cores.
      state.spec.sweeps = index == 1 ? sweeps : 3;
      state.spec.engine = index == 2 ? EngineId::kCpu : engine;
      state.spec.team = 4;
      state.finished = state.sweeps_done() == *state.spec.sweeps;
    }
    return run_to(path, cases, std::move(earlier));
  };
  const auto samples_saved = [&](std::size_t index) {
    return ResultReader(path).case_header(index).samples();
  };
  const std::string words = "replicas=2 seed=1,2,3 engine=cpu" + system;
  emulator::configure({});
  run_to(path, new_cases(words + " sweeps=2"));

  emulator::configure(
      {.fault = in_tiles ? Fault::kAtomic64 : Fault::kWarpSum, .sound_launches = 150});
  CHECK_THROWS_AS(extend(in_tiles ? 40 : 3000, EngineId::kCuda), Mismatch);
  CHECK(samples_saved(0) == 2);
  CHECK(samples_saved(1) == 2);
  CHECK(samples_saved(2) == 3);
  CHECK(extend(3, EngineId::kCpu)[1]["observables"] ==
        run_to(folder.path / "b.h5", new_cases(words + " sweeps=3"))[1]["observables"]);
}

TEST_CASE("a plan that no check has vouched for is withdrawn from the file", "[emulator]") {
  const TemporaryFolder folder;
  const auto path = folder.path / "a.h5";
  std::vector<CaseState> cases = new_cases("particles=16 replicas=2 sweeps=2");
  run_pilot(cases[0], two_threads());
  {
    const OutputFile output(path, false);
    Ledger(cases, {"", "", {}, 1}, &output, {}, {}).close(true);
  }
  emulator::configure({.fault = Fault::kWarpSum});
  CHECK_THROWS_AS(run_to(path, cases, ResultReader(path)), Mismatch);
  CHECK_FALSE(ResultReader(path).case_header(0).plan);
}

TEST_CASE("the shadow takes the first replicas, the last, and then others, unless it is slow",
          "[emulator]") {
  emulator::configure({});
  const Spec of = spec("shape=disks particles=4 density=0.2");
  const Params params = params_of(of);
  Swarm swarm(params, {}, {7, 200}, 0);
  generate_starts(of, params, swarm, two_threads());
  std::vector<ReplicaRange> packs;
  CudaOptions options{{0}, Search::kAuto, 0, 2};
  options.shadowing.compare = [&](int, const Swarm& before, const Swarm& card, const Swarm& cores) {
    CHECK(card.positions == cores.positions);
    CHECK(card.positions != before.positions);
    packs.push_back(card.range);
    if (packs.size() == 3) std::this_thread::sleep_for(std::chrono::seconds(1));
  };
  const auto engine = make_cuda_engine(params, {}, swarm, options);
  while (packs.size() < 3) engine->step(4);
  CHECK(packs[0].first == 7);
  CHECK(packs[1].end() == 207);
  CHECK((packs[2].first > 7 && packs[2].end() < 207));
  engine->step(4);  // the wait of a second is not made up for until 100 have passed
  CHECK(packs.size() == 3);
}

TEST_CASE("the cases of the models reach every event loop, and check-gpu fails on a fault",
          "[emulator]") {
  std::set<const ListedModel*> reached;
  std::set<ShapeId> in_tiles;
  for (const KernelCase& kernel : cases_of_models()) {
    const Params params = params_of(kernel.spec);
    reached.insert(
        &listed_model(kernel.is_of_starts ? packing_params(kernel.spec, params) : params));
    if (params.box_moves.is_on()) reached.insert(&listed_model(rescaling_params(params)));
    if (params.tiling.is_on()) in_tiles.insert(params.shape);
  }
  for (const ListedModel& model : listed_models()) {
    CHECK(in_tiles.contains(model.shape));
    CHECK(std::ranges::any_of(reached, [&](const ListedModel* other) {
      return other->shape == model.shape && other->move == model.move &&
             other->features == model.features;
    }));
  }

  emulator::configure({.fault = Fault::kAtomic64});
  std::vector<Finding> findings;
  do_card_work("small-bits",
               {{}, 600, [&](const Finding& finding) { findings.push_back(finding); }});
  CHECK(std::ranges::count(findings, Finding::kFail, &Finding::kind) == 8);
  CHECK(findings.back().detail == "enough has failed");
}

TEST_CASE("validate keeps its verdicts after an error of CUDA, and names the system",
          "[emulator]") {
  emulator::configure({.calls_until_failure = 40});
  std::vector<CheckedSystem> kept;
  validate(parse_settings("shape = 'disks'\nparticles = [3, 4]\ndensity = 0.1\nengine = 'cpu'\n"
                          "team = 2\nsweeps = 50\nburn_in = 9\ninterval = 2",
                          "test"),
           {true, false, true, [&](const CheckedSystem& system) { kept.push_back(system); }});
  REQUIRE(kept.size() == 2);
  CHECK(mentions(kept[0].name, "3 disks"));
  CHECK(kept[0].verdicts.front().second.outcome == Verdict::kFail);
  CHECK(mentions(kept[0].verdicts.front().second.detail, "CUDA failed"));
  require_pass(kept[1].verdicts.front().second);
}

}  // namespace chainswarm::test
