// What a pilot spares a run.
#include "host/run/pilot.hpp"

#include "host/run/case_run.hpp"
#include "host/run/replica_count.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

TEST_CASE("a head start is the burn-in that production would have run", "[physics]") {
  const Spec of = spec("shape=disks particles=520 density=0.3 replicas=5 sweeps=16");
  CaseState taken(of);
  const std::optional<HeadStart> head_start = run_pilot(taken, two_threads());
  REQUIRE((head_start && head_start->serves(taken, taken.range())));
  CHECK(!(head_start && head_start->serves(taken, {0, 17})));
  CaseRun run(taken, nullptr, two_threads(), head_start);
  CHECK(taken.has_begun());
  while (!run.is_over()) run.work(1);
  run.collect();

  const CaseState given = run_to_end(taken.settled(), two_threads());
  CHECK(taken.swarm->positions == given.swarm->positions);
  CHECK(taken.swarm->sums == given.swarm->sums);
  CHECK(taken.swarm->trace == given.swarm->trace);
}

TEST_CASE("a rate does not depend on what was asked before", "[host]") {
  const Spec of = spec("shape=disks particles=20 density=0.5");
  const PilotCores cores(of, two_threads());
  Calibration asked_before(of, cores);
  const Tuning late = asked_before.after(1000);
  CHECK(asked_before.after(0) == Calibration(of, cores).after(0));
  CHECK(asked_before.after(0) != late);
}

TEST_CASE("replicas are fewer only where their burn-in would be much of the work", "[host]") {
  EngineChoice card{EngineId::kCuda, 1, {Gpu{}}, ""};
  card.gpus[0].resident_replicas = 8192;
  const EngineChoice core{EngineId::kCpu, 1, {}, ""};
  Plan plan{{}, 4, 440};
  plan.chose_burn_in = true;
  plan.pilot_cost = 2.5e-4;  // so 25,000 sweeps in all give 1e-4
  const auto replicas = [&](const std::string& keys, const EngineChoice& choice) {
    return replicas_worth_burning(
        CaseState(spec("shape=spheres particles=1372 density=0.4 " + keys)), plan, choice);
  };
  const auto lanes = static_cast<std::uint32_t>(cpu_paths().front().lanes);
  CHECK(replicas("target=Z target_error=1e-4", core) == std::max(16U, lanes));
  CHECK(replicas("target=Z target_error=1e-4", card) <= 1024);
  CHECK(replicas("target=Z target_error=1e-6", card) > 4096);
  CHECK(replicas("target=Z target_error=1e-5", core) == 64);
  CHECK(replicas("target=Z target_error=1e-4 series=40", core) == 64);
  CHECK(replicas("target=Z target_error=1e-4 replicas=100", core) == 100);
  CHECK(replicas("sweeps=100", core) == 64);
  plan.least_sweeps = 100;
  CHECK(replicas("target=Z target_error=1e-4", core) == 64);
}

}  // namespace chainswarm::test
