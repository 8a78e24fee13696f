#include "host/run/case_run.hpp"
#include "src/moves/event_chain.hpp"
#include "src/reference/system.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

TEST_CASE("exponential chain lengths have the right mean and spread, short or long", "[src]") {
  constexpr std::uint32_t kDraws = 40000;
  const std::string refresh = GENERATE("0.001", "10", "1e6");
  const Params params = params_of(
      spec("shape=disks particles=9 density=0.3 refresh_law=exponential refresh=" + refresh));
  double sum = 0;
  double squares = 0;
  for (std::uint32_t step = 0; step < kDraws; ++step) {
    const double length =
        static_cast<double>(value_of(chain_ticks<float>({params.key, 0, {step, 0}}, params))) /
        static_cast<double>(params.chain.refresh_ticks);
    sum += length;
    squares += length * length;
  }
  CHECK(std::abs(sum / kDraws - 1) < 4 / std::sqrt(kDraws));
  CHECK(std::abs(squares / kDraws - 2) < 4 * std::sqrt(20.0 / kDraws));
}

TEST_CASE("bodies that touch in two places stall, and still reach the end of their leg", "[src]") {
  // Rows of trimers that fill the box.
  Spec jammed = spec("shape=trimers particles=12 density=0.7 refresh=1e4");
  jammed.density = M_PI / 4;
  const Params params = params_of(jammed);
  Swarm swarm(params, {}, {0, 1}, 0);
  reference::System system(params, swarm.positions.data());
  for (std::size_t row = 0; row < 6; ++row) {
    for (std::size_t column = 0; column < 2; ++column)
      system.particles[2 * row + column] = {
          {6.0 * static_cast<double>(column), 2.0 * static_cast<double>(row), 0}, {1, 0, 0}};
  }
  system.store(swarm.positions.data());
  cpu()(params, {}, swarm)->advance({std::uint64_t{1} << 26U, 1});
  CHECK(swarm.chains[0].stalls.broken > 0);
  CHECK(audit(jammed, swarm, 1) < 1e-5);
}

TEST_CASE("counters carry past 2^31 and 2^32", "[src]") {
  const std::uint64_t start = GENERATE((1ULL << 31U) - 20, (1ULL << 32U) - 20);
  const Spec of = spec("shape=disks particles=9 density=0.5 refresh=inf");
  std::array<Scene, 2> scenes{Scene(of, std::vector<std::array<double, 3>>(9)),
                              Scene(of, std::vector<std::array<double, 3>>(9))};
  for (Scene& scene : scenes) {
    generate_starts(of, scene.params, scene.swarm, two_threads());
    scene.swarm.reset_counts(scene.params);
    scene.chain().steps = Counter<float>::of(start);
  }
  scenes[1].chain().events = scenes[1].chain().virial = Counter<float>::of(start);
  for (Scene& scene : scenes) scene.step(200);
  CHECK(value_of(scenes[1].chain().steps) == start + 200);
  CHECK(value_of(scenes[0].chain().events) > 100);
  CHECK(value_of(scenes[1].chain().events) == start + value_of(scenes[0].chain().events));
  CHECK(value_of(scenes[1].chain().virial) == start + value_of(scenes[0].chain().virial));

  // The stream must not repeat itself after 2^32 steps.
  const Key key = scenes[0].params.key;
  CHECK(Stream<float>{key, 0, {5, 0}}.draw(Purpose::kLifting) !=
        Stream<float>{key, 0, {5, 1}}.draw(Purpose::kLifting));
}

TEST_CASE("a double contact that stalls the clock is broken and counted", "[src]") {
  // Side by side, and touching at both ends. A turn about its centre takes one monomer of either
  // dimer into the other, so the move passes back and forth.
  const Spec of = spec("shape=dimers particles=2 density=0.1 scheme=rotation kernel=straight");
  Scene scene(of, {{1, 0, 0}, {-1, 0, 0}, {1, 2 - 2e-7, 0}, {-1, 2 - 2e-7, 0}});
  scene.aim(0, {0, 1, 0}, 1);
  const EngineMaker engine = GENERATE(cpu(), reference_engine());
  CHECK(scene.step(kStalledSteps - 1, engine) < 1e-3);
  CHECK(scene.chain().stalls.broken == 0);
  const auto running = engine(scene.params, {}, scene.swarm);
  running->advance({std::uint64_t{1} << 30U, 1});
  const std::uint32_t stalls = scene.chain().stalls.broken;
  CHECK(stalls >= 1);
  // They have parted for good.
  running->advance({std::uint64_t{1} << 30U, 40});
  CHECK(scene.chain().stalls.broken < stalls + 10);
  const std::uint64_t steps = value_of(scene.chain().steps);
  running->advance({std::uint64_t{1} << 30U, 1});
  CHECK(value_of(scene.chain().steps) - steps < kStalledSteps);
  CHECK(audit(of, scene.swarm, 1) < 1e-6);
}

TEST_CASE("a jammed system still reaches the end of its leg", "[src]") {
  const Spec of = spec(fmt::format("shape=disks particles=9 density={} scheme=axes", M_PI / 4));
  std::vector<std::array<double, 3>> sites;
  for (const double y : {0, 2, 4}) sites.insert(sites.end(), {{0, y, 0}, {2, y, 0}, {4, y, 0}});
  Scene scene(of, sites);
  cpu()(scene.params, {}, scene.swarm)->advance({std::uint64_t{1} << 27U, 1});
  CHECK(scene.chain().stalls.broken > 0);
}

TEST_CASE("nothing waits for the events of a free orbit", "[src]") {
  const Spec of = spec("shape=disks particles=2 density=0.02 scheme=rotation radius=1 refresh=1e5");
  Scene scene(of, {{0, 0, 0}, {8, 8, 0}});
  scene.aim(0, {1, 0, 0}, -1);
  GENERATE(cpu(), reference_engine())(scene.params, {}, scene.swarm)
      ->advance({std::uint64_t{1} << 30U, 3});
  CHECK(scene.chain().events.is_zero());
  CHECK(scene.chain().stalls.broken == 0);
  // It is still on its circle, at the angle that the clock gives.
  const Vector place = reference::System(scene.params, scene.swarm.positions.data()).site(0);
  const Vector expected{std::sin(192.0), std::cos(192.0) - 1};
  CHECK(norm(reference::System(scene.params, scene.swarm.positions.data())
                 .nearest_image(place - expected)) < 1e-4);
}

TEST_CASE("without refreshment, a free orbit is broken after a full turn", "[src]") {
  const std::string potential = GENERATE("hard", "power");
  const Spec of =
      spec("shape=disks particles=2 density=0.02 scheme=rotation radius=1 refresh=inf potential=" +
           potential);
  Scene scene(of, {{0, 0, 0}, {8, 8, 0}});
  scene.aim(0, {1, 0, 0}, -1);
  const auto engine = GENERATE(cpu(), reference_engine())(scene.params, {}, scene.swarm);
  const auto advance = [&](std::uint64_t length) {
    engine->advance({length << 24U, 1});
    return scene.chain().orbits.broken;
  };
  CHECK(advance(6) == 0);
  CHECK(advance(3) == 1);
  // Once it has met the other disk, its orbits are no longer free.
  const std::uint32_t broken = advance(20000);
  CHECK(!scene.chain().events.is_zero());
  CHECK(advance(2000) == broken);
}

}  // namespace chainswarm::test
