#include "host/model/packing.hpp"
#include "host/run/case_run.hpp"
#include "kernels/simd/pair_counter.hpp"
#include "src/reference/measure.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {

TEST_CASE("every path, search and thread count gives the same bits", "[cpu]") {
  std::vector<Spec> all = small_systems();
  for (const char* more :
       {"shape=disks particles=65,130 density=0.7 scheme=axes,rotation",
        "shape=disks particles=1090 density=0.5", "shape=dimers particles=33 density=0.7",
        "shape=spheres particles=70 density=0.02,0.5", "shape=trimers particles=30 density=0.6",
        "shape=spheres particles=140 density=0.3 aspect=0.7 potential=lj cutoff=4",
        "shape=dumbbells particles=60 density=0.45 scheme=newtonian",
        "shape=disks particles=130 density=0.3 walls=box potential=well",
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
      const auto agrees = [&](const CpuOptions& options, std::uint32_t replicas) {
        require_pass(check_bits(with_steps(of), cpu({1, "", Search::kScan, Listing::kAllLanes}),
                                cpu(options), replicas, 100));
      };
      for (const Search search : {Search::kScan, Search::kCells}) {
        agrees({3, path.name, search, Listing::kAllLanes}, 5);
        // The packs have two replicas and one, so teams of two widths.
        agrees({2, path.name, search, Listing::kByReplica}, 3);
      }
      agrees({3, path.name, Search::kAuto, Listing::kSolo}, 3);
    }
  }
}

TEST_CASE("teams of every width give the same bits", "[cpu]") {
  const Spec of = spec(GENERATE(
      "shape=spheres particles=700 number_density=0.75 potential=lj scheme=newtonian aspect=1.4",
      "shape=disks particles=400 number_density=0.6 potential=lj cutoff=9",
      "shape=spheres particles=60 number_density=0.3 potential=lj scheme=metropolis",
      "shape=dumbbells particles=90 density=0.02 scheme=newtonian"));
  INFO(describe(of));
  for (const CpuPath& path : cpu_paths()) {
    for (int replicas = 3; replicas < 2 * path.lanes; replicas = 2 * replicas - 1) {
      INFO(path.name << ", " << replicas << " replicas");
      require_pass(check_bits(with_steps(of), cpu({1, "", Search::kScan, Listing::kAllLanes}),
                              cpu({1, path.name, Search::kCells, Listing::kByReplica}), replicas,
                              100));
    }
  }
}

TEST_CASE("g(r) and Voronoi cells by way of a grid are the reference's", "[cpu]") {
  const Spec of = spec(GENERATE("shape=disks particles=700 density=0.45 radii=1,1.3 field=1",
                                "shape=dimers particles=350 density=0.45",
                                "shape=dumbbells particles=200 density=0.01"));
  const Params params = params_of(of);
  const Measures measures = measures_of(of, {});
  Swarm one(params, measures, {0, 1}, 0);
  generate_starts(of, params, one, two_threads());
  const reference::System system(params, one.positions.data());
  std::vector<std::int64_t> ours(measures.counts());
  std::vector<std::int64_t> theirs(ours);
  PairCounter(params, measures, simd_kernels("")).add(one.positions.data(), ours);
  CentreCounter(params, measures, simd_kernels("")).add(one.positions.data(), ours);
  reference::count_pairs(system, measures, theirs);
  std::int64_t misplaced = 0;  // by rounding, at the edge of a bin
  for (std::size_t bin = 0; bin < ours.size(); ++bin)
    misplaced += std::abs(ours[bin] - theirs[bin]);
  CHECK(misplaced <= 4);
  CHECK(std::accumulate(ours.begin(), ours.end(), std::int64_t{0}) > 2000);
  TermSums sums{};
  simd_kernels("").measure(params, measures, !of.has_frames(), one.positions.data(), 1, &sums);
  const TermSums expected = reference::measure(system, measures, !of.has_frames());
  for (const int term :
       {first_term_of("sixfold"), first_term_of("peak wave"), first_term_of("energy")})
    CHECK(std::abs(sums[term] - expected[term]) < 4 * std::int64_t{of.particles});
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
  CHECK(audit(of, scene.swarm, 1) < 2e-6);
  CHECK(scene.swarm.total(&ChainRecord::events) > 4000);
}

TEST_CASE("the audit names the replica with an overlap", "[cpu]") {
  const Spec of = spec("shape=disks particles=2 density=0.1");
  Scene scene(of, {{0, 0, 0}, {2 - 5e-6, 0, 0}}, 3);
  CHECK(std::abs(audit(of, scene.swarm, 2) - 5e-6) < 1e-8);
  scene.swarm.positions_of(2)[2] -= 5000;
  CHECK_THROWS_MATCHES(audit(of, scene.swarm, 2), Failure,
                       saying<Failure>("in replica 2, sites 0 and 1 overlap"));
}

TEST_CASE("a mismatch in bits is traced to its replica and event", "[cpu]") {
  const Spec of = spec("shape=disks particles=9 density=0.5");
  const EngineMaker faulty = [](const Params& params, const Measures& measures, Swarm& swarm) {
    swarm.chains[2].until_refresh_ticks.low += 1;
    return make_cpu_engine(params, measures, swarm, {});
  };
  const Verdict verdict = check_bits(of, cpu(), faulty, 5, 100);
  CHECK(verdict.outcome == Verdict::kFail);
  CHECK(mentions(verdict.detail, "replica 63 is the first to differ, at event 1"));
}

}  // namespace chainswarm::test
