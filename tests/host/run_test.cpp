#include "host/model/packing.hpp"
#include "host/results/warnings.hpp"
#include "host/run/case_run.hpp"
#include "host/run/launcher.hpp"
#include "host/run/self_check.hpp"
#include "host/store/draft.hpp"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

std::string warnings_about(const CaseState& state) {
  return fmt::format("{}", fmt::join(warnings_of(state, summarise(state)), "\n"));
}

CaseState finished(const std::string& words) { return run_to_end(spec(words), two_threads()); }

}  // namespace

TEST_CASE("starts are valid and independent up to the stated densities", "[physics]") {
  const Spec of = spec(GENERATE(
      "shape=disks particles=30 density=0.8", "shape=disks particles=67 density=0.8 aspect=0.3",
      "shape=disks particles=1000 density=0.8", "shape=dimers particles=13 density=0.75",
      "shape=dimers particles=700 density=0.75", "shape=spheres particles=31 density=0.55",
      "shape=spheres particles=600 density=0.55", "shape=trimers particles=24 density=0.7",
      "shape=bodies sites=-2,1,1;0,0,1;2,1,1 particles=200 density=0.65",
      "shape=disks particles=200 density=0.8 radii=1,4 shares=9,1",
      "shape=spheres particles=200 density=0.55 polydispersity=0.25",
      "shape=dimers particles=40 density=1.2 potential=power"));
  INFO(describe(of));
  check_packable(of);
  const Params params = params_of(of);
  Swarm all(params, {}, {0, 4}, 0);
  generate_starts(of, params, all, two_threads());
  CHECK(audit(of, all, 1) < 1e-6);
  Swarm last(params, {}, {3, 1}, 0);
  generate_starts(of, params, last, two_threads());
  CHECK(last.positions == all.slice({3, 1}).positions);
  CHECK(last.positions != all.slice({2, 1}).positions);
}

TEST_CASE("a system that will not pack is refused with one that will", "[host]") {
  const std::string message =
      refusal([] { check_packable(spec("shape=disks particles=6 density=0.8")); });
  const std::size_t place = message.find("density = ");
  REQUIRE(place != std::string::npos);
  CHECK_NOTHROW(check_packable(spec("shape=disks particles=6 density=" +
                                    std::string(split_words(message.substr(place))[2]))));
}

TEST_CASE("a job's memory limit is seen under either version of control groups", "[host]") {
  const TemporaryFolder root;
  CHECK(std::isinf(memory_limit_of_job(root.path)));
  SECTION("version 1") {
    root.write("proc/self/cgroup", "11:cpu,cpuacct:/other\n4:memory:/slurm/job_7/step_0\n0::/\n");
    root.write("sys/fs/cgroup/memory/slurm/job_7/step_0/memory.limit_in_bytes",
               "9223372036854771712\n");
    root.write("sys/fs/cgroup/memory/slurm/job_7/memory.limit_in_bytes", "4000\n");
  }
  SECTION("version 2") {
    root.write("proc/self/cgroup", "0::/job/step\n");
    root.write("sys/fs/cgroup/job/step/memory.max", "max\n");
    root.write("sys/fs/cgroup/job/memory.max", "4000\n");
  }
  SECTION("a container, which has only its own group") {
    root.write("proc/self/cgroup", "4:memory:/docker/1a2b\n");
    root.write("sys/fs/cgroup/memory/memory.limit_in_bytes", "4000\n");
  }
  CHECK(memory_limit_of_job(root.path) == 4000);
}

TEST_CASE("a job's threads are its share of its processors and of its quota", "[host]") {
  const TemporaryFolder root;
  CHECK(std::isinf(processor_quota_of_job(root.path)));
  SECTION("version 1") {
    root.write("proc/self/cgroup", "11:cpu,cpuacct:/job/step\n");
    root.write("sys/fs/cgroup/cpu,cpuacct/job/step/cpu.cfs_quota_us", "-1\n");
    root.write("sys/fs/cgroup/cpu,cpuacct/job/step/cpu.cfs_period_us", "100000\n");
    root.write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_quota_us", "175000\n");
    root.write("sys/fs/cgroup/cpu,cpuacct/job/cpu.cfs_period_us", "50000\n");
  }
  SECTION("version 2") {
    root.write("proc/self/cgroup", "0::/job/step\n");
    root.write("sys/fs/cgroup/job/step/cpu.max", "max 100000\n");
    root.write("sys/fs/cgroup/job/cpu.max", "350000 100000\n");
  }
  unsetenv("SLURM_CPUS_PER_TASK");
  CHECK(threads_of_task(128, processor_quota_of_job(root.path), 1) == 4);
  CHECK(threads_of_task(32, kInfinity, 4) == 8);
  CHECK(threads_of_task(2, kInfinity, 4) == 1);
}

TEST_CASE("a case that has gone astray waits for all others, and a dear one gives way", "[host]") {
  Schedule schedule;
  std::size_t count = 0;
  for (const Spec& of : specs("shape=disks particles=64 density=0.5 replicas=64 burn_in=1 "
                              "interval=1 sweeps=1,1e6,1e5")) {
    CaseState state(of);
    state.astray_samples = count == 0 ? 64 : 0;
    schedule.add(count++, state, 0);
  }
  const auto any = [](std::size_t /*index*/) { return true; };
  REQUIRE(schedule.next(0, any) == 2);
  CHECK_FALSE(schedule.next(1, any));
  schedule.set_waiting(2, false);
  CHECK_FALSE(schedule.is_in_the_way(2));
  schedule.note_sampling(2, 1e8, 1e12, 1);
  CHECK(schedule.is_in_the_way(2));
  schedule.remove(1);
  CHECK_FALSE(schedule.is_in_the_way(2));
  CHECK(schedule.next(0, any) == 0);
}

TEST_CASE("any list of cases is read as it was written", "[host]") {
  std::mt19937 dice(1);
  for (int trial = 0; trial < 200; ++trial) {
    CaseList indices{dice() % 40};
    while (dice() % 16 != 0) indices.insert(dice() % 40);
    CHECK(parse_case_list(case_list_text(indices), 40, "--case") == indices);
  }
}

TEST_CASE("HDF5 reads a draft's chunks, of any shape, as if it had filtered them", "[host]") {
  const TemporaryFolder folder;
  std::mt19937 dice(1);
  for (int trial = 0; trial < 60; ++trial) {
    h5::Shape shape;
    std::size_t count = 1;
    for (std::size_t axes = 1 + dice() % 4; axes > 0; --axes)
      count *= shape.emplace_back(1 + dice() % (dice() % 2 == 0 ? 3 : 1 + 200000 / count));
    std::vector<std::uint32_t> values(count, trial % 3 == 0 ? 0 : ~0U);
    if (trial % 3 == 2) std::ranges::generate(values, std::ref(dice));
    h5::Draft draft;
    draft.write("values", values.data(), shape, {}, trial % 2 == 0);
    draft.write_to(h5::Node::create_file(folder.path / "a.h5"));
    std::vector<std::uint32_t> read(count);
    h5::Node::open_file(folder.path / "a.h5").read("values", read.data(), count);
    CHECK((read == values));
  }
}

TEST_CASE("a small run goes from its pilot to its summary", "[host]") {
  const CaseState state =
      finished("shape=spheres particles=2 density=0.08 replicas=17 sweeps=200 series=all");
  const Summary summary = summarise(state);
  CHECK(state.swarm->series.size() == 17);
  CHECK(std::abs(static_cast<double>(summary.events) / (17 * 2 * 200) - 1) < 0.1);
  require_pass(check_known_value(state, known_values(state.spec).at(0)));
}

TEST_CASE("a sound run has no warnings, and meets its target", "[physics]") {
  const CaseState state =
      finished("shape=dimers particles=16 density=0.4 voronoi=false target_error=0.03");
  CHECK(warnings_about(state).empty());
  const Measured tau = summarise(state)["S2"].estimate.tau.value_or(Measured{1, 1});
  CHECK(tau.error <= 0.03 * tau.value);
}

TEST_CASE("each kind of unsound run has its warning", "[physics]") {
  const auto [words, part] = GENERATE(table<std::string, std::string>({
      {"shape=disks particles=64 density=0.708 replicas=512 burn_in=0 interval=2 sweeps=300",
       "drift after the burn-in"},
      {"shape=disks particles=16 density=0.5 replicas=2048 burn_in=99 interval=0.25 sweeps=16",
       "R-hat is above"},
      {"shape=dimers particles=32 density=0.7 replicas=32 burn_in=9 interval=5 sweeps=200",
       "unresolved for S2"},
      {"shape=dimers particles=8 density=0.4 replicas=64 burn_in=99 interval=30 sweeps=30000",
       "too coarse for tau_int of S2"},
      {"shape=dimers particles=8 density=0.1 scheme=rotation refresh=inf burn_in=9 interval=1 "
       "sweeps=9",
       "replicas fell idle"},
      {"shape=disks particles=2 density=0.02 scheme=rotation radius=1 refresh=1e5 burn_in=0 "
       "interval=1 sweeps=9",
       "replicas were idle"},
  }));
  const std::string text = warnings_about(finished(words));
  INFO(text);
  CHECK(mentions(text, part));
}

TEST_CASE("replicas that remember a shared start break the symmetry, and are told so",
          "[physics]") {
  Spec of =
      spec("shape=dimers particles=32 density=0.7 replicas=32 burn_in=0 interval=2 sweeps=50");
  Swarm one(params_of(of), {}, {0, 1}, 0);
  generate_starts(of, params_of(of), one, two_threads());
  of.start_frames = std::make_shared<const std::vector<std::uint32_t>>(one.positions);
  const std::string text = warnings_about(run_to_end(of, two_threads()));
  CHECK(mentions(text, "The mean of z2, p"));
  CHECK(mentions(text, "share their starts"));
}

TEST_CASE("the comparison of two runs notices a 1% change of density", "[physics]") {
  const std::string rest = " shape=disks particles=9 burn_in=100 interval=10 sweeps=5000";
  const CaseState first = finished("density=0.45" + rest);
  require_pass(check_agreement(first, finished("density=0.45 seed=2" + rest)));
  CHECK(check_agreement(first, finished("density=0.4545" + rest)).outcome == Verdict::kFail);
}

TEST_CASE("a body is the same however it is given", "[physics]") {
  const auto z = [](const std::string& words) {
    return summarise(finished(
        words + " particles=12 density=0.45 burn_in=200 interval=20 sweeps=12000"))["Z"]
        .mean[0];
  };
  const auto [first, second] = GENERATE(table<std::string, std::string>({
      {"shape=dimers", "shape=bodies sites=-1,0,1;1,0,1"},
      {"shape=disks", "shape=bodies sites=0,0,1"},
      {"shape=bodies sites=-0.5,0,1;0.7,0,0.6", "shape=bodies sites=1,1,1;1,2.2,0.6"},
      {"shape=bodies sites=-0.5,0,1;0.7,0,0.6", "shape=bodies sites=-2.5,0,5;3.5,0,3"},
      {"shape=disks radii=1,1.4", "shape=disks radii=0.2,0.28 scheme=newtonian swaps=0.2"},
  }));
  const Measured a = z(first);
  const Measured b = z(second);
  INFO(second << ": " << a.value << " and " << b.value);
  CHECK(std::abs(a.value - b.value) < 4 * std::hypot(a.error, b.error));
  CHECK(b.error < 1e-3 * b.value);
}

TEST_CASE("a thin gas in a field has the energy of one particle", "[physics]") {
  const double density = 2e-4;
  const Summary summary =
      summarise(finished(fmt::format("shape=disks particles=2 density={} field=1 field_waves=3 "
                                     "refresh=0.3 burn_in=2 interval=0.02 sweeps=100",
                                     density)));
  const Measured energy = summary["energy"].mean[0];
  // The other disk excludes a share 2 density of the box.
  CHECK(std::abs(energy.value + std::cyl_bessel_i(1, 1.0) / std::cyl_bessel_i(0, 1.0)) <
        4 * energy.error + 2 * density);
  CHECK(energy.error < 2e-3);
}

TEST_CASE("each system that only --thorough runs has its known value", "[host]") {
  for (const Spec& of : built_in_cases(kCostlyKnownSystems)) {
    INFO(describe(of));
    CHECK(!known_values(of).empty());
  }
}

TEST_CASE("a steep potential approaches hard disks", "[physics]") {
  const std::string rest =
      " shape=disks particles=16 scheme=rotation burn_in=200 interval=20 sweeps=5000";
  const auto z = [&](const std::string& words) {
    return summarise(finished(words + rest))["Z"].mean[0];
  };
  const Measured hard = z("density=0.5");
  const Measured steep = z("density=0.5 potential=power cutoff=2.5 exponent=1000");
  CHECK(z("density=0.5 potential=power cutoff=2.5 exponent=100").value >
        steep.value + 10 * steep.error);
  CHECK(std::abs(steep.value / hard.value - 1) < 0.01);
  // What is left is Barker and Henderson's effective diameter, 2 Gamma(1 - 1/n).
  const Measured swollen = z(fmt::format("density={}", 0.5 * std::pow(std::tgamma(0.999), 2)));
  CHECK(std::abs(steep.value - swollen.value) < 4 * std::hypot(steep.error, swollen.error));
}

TEST_CASE("a vector path that differs from the portable one is named, with the remedy", "[host]") {
  CaseState state(spec("shape=disks particles=9 density=0.3"));
  state.plan = plan_legs(state.spec, {1, {}, {}}, 1);
  const Swarm sound(state.params(), measures_of(state.spec, *state.plan), {5, 4}, 0);
  Swarm faulty = sound;
  ++faulty.sums[faulty.sums.size() / 2 + 2];
  SelfCheck check(state, two_threads());
  const SelfCheck::Comparison paths{"avx2", "portable", Mismatch::Suspect::kCores};
  check.compare(paths, sound, sound, sound);
  CHECK(check.done().replicas == 4);
  CHECK_THROWS_MATCHES(check.compare(paths, sound, faulty, sound), Mismatch,
                       saying<Mismatch>("avx2 and portable disagree on abs_psi6 of replica 7") &&
                           saying<Mismatch>("CHAINSWARM_CPU_PATH=portable"));
}

}  // namespace chainswarm::test
