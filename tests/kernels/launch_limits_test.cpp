// Every launch must fit its card. The emulator refuses one that does not, and here runs none.
#include "host/model/tiles.hpp"
#include "kernels/cuda/device_run.cuh"
#include "tests/support.hpp"

namespace chainswarm::test {
namespace {

constexpr std::size_t kKilo = 1024;
constexpr std::array<emulator::Card, 7> kCards{{{75, 64 * kKilo, 16, 1024},
                                                {80, 164 * kKilo, 32, 2048},
                                                {86, 100 * kKilo, 16, 1536},
                                                {89, 100 * kKilo, 24, 1536},
                                                {90, 228 * kKilo, 32, 2048},
                                                {100, 228 * kKilo, 32, 2048},
                                                {120, 100 * kKilo, 24, 1536}}};

// Half of them are near the largest that one chain takes, where the limits are.
std::string random_words(Dice& dice) {
  const auto one_of = [&](std::initializer_list<const char*> words) {
    return std::data(words)[dice.below(words.size())];
  };
  const double particles =
      dice.below(2) == 0 ? dice.between(2000, 4097) : std::exp2(dice.between(1, 15));
  std::string words =
      fmt::format("particles={:.0f} density={:.3g} aspect={:.3g}", std::floor(particles),
                  std::pow(10, dice.between(-2, -0.3)), std::exp2(dice.between(-2, 2)));
  for (const char* more :
       {one_of({"shape=disks", "shape=spheres", "shape=dimers", "shape=trimers", "shape=dumbbells",
                "shape=disks radii=1,1.1,1.2,1.3 swaps=0.1", "shape=spheres polydispersity=0.2"}),
        one_of({"", "potential=lj", "potential=well cutoff=12", "potential=wca"}),
        one_of({"", "", "walls=slit gravity=0.01", "walls=box", "field=1"}),
        one_of({"", "scheme=newtonian", "scheme=metropolis"}), one_of({"", "trajectory=1"})})
    words += std::string(" ") + more;
  return words;
}

void advance_and_sample(const Spec& of, unsigned team, std::uint32_t replicas) {
  Plan plan = plan_legs(of, {1, {}, {}}, 1);
  plan.bond_replicas = 1;
  const Params params = params_of(of);
  const Measures measures = measures_of(of, plan);
  Swarm swarm(params, measures, {0, replicas}, 0);
  make_cuda_engine(params, measures, swarm, {{0}, Search::kAuto, 0, team})->sample({1, 1}, 0);
}

}  // namespace

TEST_CASE("every launch of a random case fits every card", "[emulator]") {
  Dice dice(1);
  std::size_t most_bytes = 0;
  for (int tried = 0; tried < 400;) {
    const std::string words = random_words(dice);
    Spec of;
    if (refusal([&] { of = spec(words); }) != "(accepted)") continue;
    emulator::Machine machine{.size_of_first = static_cast<int>(dice.between(14, 200)),
                              .free_bytes = std::size_t{256} << 20U,
                              .card = kCards[tried++ % kCards.size()],
                              .static_shared_bytes = 8 * dice.below(256),
                              .runs_kernels = false};
    machine.on_launch = [&](const emulator::Launch& launch) {
      most_bytes = std::max(most_bytes, launch.shared_bytes + machine.static_shared_bytes);
    };
    emulator::configure(machine);
    const unsigned team = kTeams[dice.below(kTeams.size())];
    INFO(words << ", team " << team << ", sm_" << machine.card.compute_capability);
    REQUIRE(resident_chains(survey_gpus().gpus[0], params_of(of), team) > 0);
    if (!is_tiled(of)) {
      REQUIRE_NOTHROW(advance_and_sample(of, team, 2));
      continue;
    }
    // Only the particles say how full a tile is, so any fullness must do.
    const auto capacity = static_cast<std::uint32_t>(std::exp2(dice.between(1, 14)));
    const gpu::Launching launching{{{0}, Search::kAuto, 0, team}};
    REQUIRE_NOTHROW(
        gpu::EventLoop(tile_params(params_of(of), capacity), {0, 2}, launching).run(kRoundLeg, 1));
  }
  CHECK(most_bytes > emulator::kSharedBytesOfBlock - 256);  // the limit was put to the test
  emulator::configure({});
}

TEST_CASE("a launch for g(r) is in proportion to the card", "[emulator]") {
  const int multiprocessors = GENERATE(4, 28);
  unsigned most_blocks = 0;
  const Spec of = spec("shape=dimers particles=4096 density=0.4 voronoi=false");
  const std::size_t bytes_of_counts = 4 * measures_of(of, plan_legs(of, {1, {}, {}}, 1)).counts();
  emulator::configure({.size_of_first = multiprocessors,
                       .free_bytes = std::size_t{200} << 20U,
                       .runs_kernels = false,
                       .on_launch = [&](const emulator::Launch& launch) {
                         if (launch.shared_bytes == bytes_of_counts)
                           most_blocks = std::max(most_blocks, launch.blocks);
                       }});
  advance_and_sample(of, 32, 250);
  // A block has 3.4e7 pairs, and a multiprocessor looks at 2.7e8 in 40 ms.
  CHECK(most_blocks == 7U * multiprocessors);
  emulator::configure({});
}

TEST_CASE("auto has the replicas that fill the card under the team that it takes", "[emulator]") {
  emulator::configure({.size_of_first = 8, .card = kCards[1]});
  const auto replicas = [](const std::string& words) {
    const Spec of = spec(words + " sweeps=10");
    return choose_engine(of, {}).replicas_for(of) / 8;
  };
  // 18 warps of 8.5 kB, and their static bytes, fit in a multiprocessor, and each has 16 replicas.
  CHECK(replicas("shape=dimers particles=32 density=0.5 team=2") == 18 * 16);
  CHECK(replicas("shape=dimers particles=32 density=0.5") == 18 * 16);
  CHECK(replicas("shape=dimers particles=32 density=0.5 team=32") == 2048 / 32);
  CHECK(replicas("shape=disks particles=870 density=0.5") == 2048 / 4);
}

TEST_CASE("a card is known to lack machine code before the driver compiles any", "[emulator]") {
  // The emulated build has code for 8.0 and 10.0.
  for (const emulator::Card& card : kCards) {
    emulator::configure({.card = card});
    const int major = card.compute_capability / 10;
    CHECK(survey_gpus().gpus[0].has_machine_code == (major == 8 || major == 10));
    CHECK(emulator::contexts_on(0) == 0);
  }
}

}  // namespace chainswarm::test
