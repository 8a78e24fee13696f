// Which cards a run takes, and what each gets, on the emulator.
#include "kernels/cards_present.hpp"
#include "tests/kernels/emulated_cuda.hpp"

namespace chainswarm::test {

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

TEST_CASE("the driver is asked for a queue for each case, unless the user has said", "[emulator]") {
  unsetenv("CUDA_DEVICE_MAX_CONNECTIONS");
  setenv("CUDA_MODULE_LOADING", "LAZY", 1);
  prepare_cuda();
  CHECK_THAT(std::getenv("CUDA_DEVICE_MAX_CONNECTIONS"), Catch::Matchers::Equals("32"));
  CHECK_THAT(std::getenv("CUDA_MODULE_LOADING"), Catch::Matchers::Equals("LAZY"));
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

}  // namespace chainswarm::test
