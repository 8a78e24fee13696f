#include "host/model/packing.hpp"
#include "host/run/case_run.hpp"
#include "host/validate/built_in.hpp"
#include "kernels/simd/pair_counter.hpp"
#include "src/reference/measure.hpp"
#include "src/step.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

EngineMaker reference_engine() { return maker_of(two_threads(EngineId::kReference)); }

}  // namespace

TEST_CASE("every path, search and thread count gives the same bits", "[cpu]") {
  std::vector<Spec> all = cases_of(kSmallSystems);
  for (const char* more :
       {"shape=disks particles=65,130 density=0.7 scheme=axes,rotation",
        "shape=disks particles=1090 density=0.5", "shape=dimers particles=33 density=0.7",
        "shape=spheres particles=70 density=0.02,0.5", "shape=trimers particles=30 density=0.6",
        // These two crowd into the troughs, and overflow the buckets.
        "shape=disks particles=300 density=0.02 field=40",
        "shape=disks particles=200 density=0.5 radii=0.2,3 shares=49,1",
        "shape=disks particles=33 density=0.002 aspect=30"}) {
    std::ranges::copy(specs(more), std::back_inserter(all));
  }
  for (const Spec& of : all) {
    INFO(describe(of));
    for (const CpuPath& path : cpu_paths()) {
      INFO(path.name);
      for (const Search search : {Search::kScan, Search::kCells}) {
        require_pass(check_bits(with_steps(of), cpu({1, "", Search::kScan, false}),
                                cpu({3, path.name, search, false}), 5, 100));
      }
      require_pass(check_bits(with_steps(of), cpu({1, "", Search::kScan, false}),
                              cpu({3, path.name, Search::kAuto, true}), 3, 100));
    }
  }
}

TEST_CASE("g(r) and Voronoi cells by way of a grid are the reference's", "[cpu]") {
  const Spec of = spec("shape=disks particles=700 density=0.45 radii=1,1.3 field=1");
  const Params params = params_of(of);
  const Measures measures = measures_of(of, {});
  Ensemble one(params, measures, {0, 1}, 0);
  generate_starts(of, params, one, two_threads());
  const reference::System system(params, one.positions.data());
  std::vector<std::int64_t> ours(measures.counts());
  std::vector<std::int64_t> theirs(ours);
  PairCounter(params, measures, simd_kernels("")).add(one.positions.data(), ours);
  reference::count_pairs(system, measures, theirs);
  std::int64_t misplaced = 0;  // by rounding, at the edge of a bin
  for (std::size_t bin = 0; bin < ours.size(); ++bin)
    misplaced += std::abs(ours[bin] - theirs[bin]);
  CHECK(misplaced <= 4);
  CHECK(std::accumulate(ours.begin(), ours.end(), std::int64_t{0}) > 10000);
  TermSums sums{};
  simd_kernels("").measure(params, measures, true, one.positions.data(), 1, &sums);
  const TermSums expected = reference::measure(system, measures, true);
  for (const int term : {kBondTerm, kPeakTerm, kEnergyTerm})
    CHECK(std::abs(sums[term] - expected[term]) < 4 * std::int64_t{of.particles});
}

TEST_CASE("bodies that touch in two places stall, and still reach the end of their leg", "[cpu]") {
  // Rows of trimers that fill the box.
  Spec jammed = spec("shape=trimers particles=12 density=0.7 refresh=1e4");
  jammed.density = M_PI / 4;
  const Params params = params_of(jammed);
  Ensemble ensemble(params, {}, {0, 1}, 0);
  reference::System system(params, ensemble.positions.data());
  for (std::size_t row = 0; row < 6; ++row) {
    for (std::size_t column = 0; column < 2; ++column)
      system.particles[2 * row + column] = {
          {6.0 * static_cast<double>(column), 2.0 * static_cast<double>(row), 0}, {1, 0, 0}};
  }
  system.store(ensemble.positions.data());
  cpu()(params, {}, ensemble)->advance({std::uint64_t{1} << 26U, 1});
  CHECK(ensemble.chains[0].stalls > 0);
  CHECK(audit(jammed, ensemble, 1) < 1e-5);
}

TEST_CASE("the search finds the reference's events", "[cpu]") {
  const Spec of = spec(
      GENERATE("shape=disks particles=2 density=0.356 scheme=rotation",  // the smallest box
               "shape=disks particles=9 density=0.05 scheme=rotation radius=1e6",
               "shape=disks particles=20 density=0.7 scheme=rotation radius=0.05",
               "shape=disks particles=20 density=0.6 scheme=rotation radius=1",
               "shape=dimers particles=2 density=0.3",
               "shape=dimers particles=16 density=0.7 kernel=straight",
               "shape=spheres particles=2 density=0.11",
               "shape=dimers particles=9 density=0.6 potential=power exponent=200 cutoff=2.2"));
  INFO(describe(of));
  require_pass(check_geometry(of, cpu(), 300));
  require_pass(check_streams(of, cpu()));
}

TEST_CASE("an exact tie goes to the lowest index, and the other follows at once", "[cpu]") {
  const Search search = GENERATE(Search::kScan, Search::kCells);
  const double side = GENERATE(-1.25, 1.25);
  Scene scene(spec("shape=disks particles=3 density=0.05 scheme=axes"),
              {{0, 0, 0}, {2, side, 0}, {2, -side, 0}});
  scene.aim(0, {1, 0, 0}, 0);
  CHECK(std::abs(scene.step(1, cpu({1, "", search})) - (2 - std::sqrt(4 - side * side))) < 1e-6);
  CHECK(scene.chain().active == 1);
  scene.aim(0, {1, 0, 0}, 0);
  CHECK(scene.step(1, cpu({1, "", search})) < 1e-6);
  CHECK(value_of(scene.chain().events) == 2);
}

TEST_CASE("a lattice full of ties and contacts stays free of overlaps", "[cpu]") {
  const Spec of = spec(fmt::format("shape=disks particles=16 density={} scheme={}", M_PI / 4.0001,
                                   GENERATE("axes", "DirectT", "StraightR")));
  std::vector<std::array<double, 3>> sites;
  for (int row = 0; row < 4; ++row) {
    for (int column = 0; column < 4; ++column)
      sites.push_back({column * of.sides()[0] / 4, row * of.sides()[1] / 4, 0});
  }
  Scene scene(of, sites, 4);
  scene.step(3000);
  CHECK(audit(of, scene.ensemble, 1) < 2e-6);
  CHECK(scene.ensemble.total(&ChainRecord::events) > 4000);
}

TEST_CASE("counters carry past 2^31 and 2^32", "[cpu]") {
  const std::uint64_t start = GENERATE((1ULL << 31U) - 20, (1ULL << 32U) - 20);
  const Spec of = spec("shape=disks particles=9 density=0.5 refresh=inf");
  std::array<Scene, 2> scenes{Scene(of, std::vector<std::array<double, 3>>(9)),
                              Scene(of, std::vector<std::array<double, 3>>(9))};
  for (Scene& scene : scenes) {
    generate_starts(of, scene.params, scene.ensemble, two_threads());
    scene.ensemble.reset_counts();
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

TEST_CASE("a double contact that stalls the clock is broken and counted", "[cpu]") {
  // Side by side, and touching at both ends. A turn about its centre takes one monomer of either
  // dimer into the other, so the move passes back and forth.
  const Spec of = spec("shape=dimers particles=2 density=0.1 scheme=rotation kernel=straight");
  Scene scene(of, {{1, 0, 0}, {-1, 0, 0}, {1, 2 - 2e-7, 0}, {-1, 2 - 2e-7, 0}});
  scene.aim(0, {0, 1, 0}, 1);
  const EngineMaker engine = GENERATE(cpu(), reference_engine());
  CHECK(scene.step(kStalledSteps - 1, engine) < 1e-3);
  CHECK(scene.chain().stalls == 0);
  const auto running = engine(scene.params, {}, scene.ensemble);
  running->advance({std::uint64_t{1} << 30U, 1});
  const std::uint32_t stalls = scene.chain().stalls;
  CHECK(stalls >= 1);
  // They have parted for good.
  running->advance({std::uint64_t{1} << 30U, 40});
  CHECK(scene.chain().stalls < stalls + 10);
  const std::uint64_t steps = value_of(scene.chain().steps);
  running->advance({std::uint64_t{1} << 30U, 1});
  CHECK(value_of(scene.chain().steps) - steps < kStalledSteps);
  CHECK(audit(of, scene.ensemble, 1) < 1e-6);
}

TEST_CASE("a jammed system still reaches the end of its leg", "[cpu]") {
  const Spec of = spec(fmt::format("shape=disks particles=9 density={} scheme=axes", M_PI / 4));
  std::vector<std::array<double, 3>> sites;
  for (const double y : {0, 2, 4}) sites.insert(sites.end(), {{0, y, 0}, {2, y, 0}, {4, y, 0}});
  Scene scene(of, sites);
  cpu()(scene.params, {}, scene.ensemble)->advance({std::uint64_t{1} << 27U, 1});
  CHECK(scene.chain().stalls > 0);
}

TEST_CASE("nothing waits for the events of a free orbit", "[cpu]") {
  const Spec of = spec("shape=disks particles=2 density=0.02 scheme=rotation radius=1 refresh=1e5");
  Scene scene(of, {{0, 0, 0}, {8, 8, 0}});
  scene.aim(0, {1, 0, 0}, -1);
  GENERATE(cpu(), reference_engine())(scene.params, {}, scene.ensemble)
      ->advance({std::uint64_t{1} << 30U, 3});
  CHECK(scene.chain().events.is_zero());
  CHECK(scene.chain().stalls == 0);
  // It is still on its circle, at the angle that the clock gives.
  const reference::Vector place =
      reference::System(scene.params, scene.ensemble.positions.data()).site(0);
  const reference::Vector expected{std::sin(192.0), std::cos(192.0) - 1};
  CHECK(norm(reference::System(scene.params, scene.ensemble.positions.data())
                 .nearest_image(place - expected)) < 1e-4);
}

TEST_CASE("without refreshment, a free orbit is broken after a full turn", "[cpu]") {
  const std::string potential = GENERATE("hard", "power");
  const Spec of =
      spec("shape=disks particles=2 density=0.02 scheme=rotation radius=1 refresh=inf potential=" +
           potential);
  Scene scene(of, {{0, 0, 0}, {8, 8, 0}});
  scene.aim(0, {1, 0, 0}, -1);
  const auto engine = GENERATE(cpu(), reference_engine())(scene.params, {}, scene.ensemble);
  const auto advance = [&](std::uint64_t length) {
    engine->advance({length << 24U, 1});
    return scene.chain().free_orbits;
  };
  CHECK(advance(6) == 0);
  CHECK(advance(3) == 1);
  // Once it has met the other disk, its orbits are no longer free.
  const std::uint32_t broken = advance(20000);
  CHECK(!scene.chain().events.is_zero());
  CHECK(advance(2000) == broken);
}

TEST_CASE("the audit names the replica with an overlap", "[cpu]") {
  const Spec of = spec("shape=disks particles=2 density=0.1");
  Scene scene(of, {{0, 0, 0}, {2 - 5e-6, 0, 0}}, 3);
  CHECK(std::abs(audit(of, scene.ensemble, 2) - 5e-6) < 1e-8);
  scene.ensemble.positions_of(2)[2] -= 5000;
  CHECK_THROWS_MATCHES(audit(of, scene.ensemble, 2), Failure,
                       Catch::Matchers::Predicate<Failure>([](const Failure& failure) {
                         return mentions(failure.what(), "in replica 2, sites 0 and 1 overlap");
                       }));
}

TEST_CASE("a mismatch in bits is traced to its replica and event", "[cpu]") {
  const Spec of = spec("shape=disks particles=9 density=0.5");
  const EngineMaker faulty = [](const Params& params, const Measures& measures,
                                Ensemble& ensemble) {
    ensemble.chains[2].until_refresh.low += 1;
    return make_cpu_engine(params, measures, ensemble, {});
  };
  const Verdict verdict = check_bits(of, cpu(), faulty, 5, 100);
  CHECK(verdict.outcome == Verdict::kFail);
  CHECK(mentions(verdict.detail, "replica 63 is the first to differ, at event 1"));
}

}  // namespace chainswarm::test
