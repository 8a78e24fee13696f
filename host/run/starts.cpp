#include "host/run/starts.hpp"

#include "host/base/errors.hpp"
#include "host/model/packing.hpp"
#include "host/model/params.hpp"
#include "host/run/stop.hpp"
#include "kernels/engine.hpp"
#include "kernels/parallel.hpp"

namespace chainswarm {
namespace {

// Scatters the particles at random, and pushes them apart. A lattice would give every replica the
// same psi6, whose phase is the slowest mode.
bool try_packing(const Spec& spec, const Params& params, std::uint32_t replica,
                 std::uint32_t attempt, std::uint32_t* words) {
  reference::System system(params, words);
  for (std::uint32_t index = 0; index < params.particles; ++index) {
    const auto random = Stream<float>{params.key, replica, {index, attempt}}.draw(Purpose::kStart);
    reference::Particle particle;
    for (int k = 0; k < params.dimensions; ++k)
      particle.centre[k] = random[k] * 0x1p-32 * params.side[k];
    if (system.monomers() == 2) {
      const Vec<float, 2> axis = unit_circle<float>(random[3]);
      particle.axis = reference::unit({axis[0], axis[1], 0});
    }
    system.particles[index] = particle;
  }
  // Soft sites need only keep a distance that the density leaves room for.
  double diameter = kDiameter;
  if (!spec.has_core()) {
    const double room =
        std::pow((spec.dimensions() == 3 ? 0.45 : 0.6) / spec.density, 1.0 / spec.dimensions());
    diameter *= std::min(1.0, std::floor(64 * room) / 64) * std::pow(0.9375, attempt / 4);
  }
  if (!push_apart(system, 1.00001 * diameter, 1.003 * diameter)) return false;
  system.store(words);
  return true;
}

// Large systems always pack within the limits. Small ones must do so often enough that every one
// of millions of replicas will succeed.
bool packs(const Spec& spec) {
  if (spec.sites() > 256 || !spec.has_core()) return true;
  const Params params = params_of(spec, {}, Stage::kPilot);
  std::vector<std::uint32_t> words(std::size_t{params.sites} * params.dimensions);
  int successes = 0;
  for (std::uint32_t attempt = 0; attempt < 150 && successes < 4; ++attempt) {
    successes += try_packing(spec, params, 0, attempt, words.data()) ? 1 : 0;
  }
  return successes == 4;
}

// Packing leaves many pairs all but touching, in which a chain would be caught for a long time.
void loosen(Params params, Ensemble& ensemble, int threads) {
  constexpr std::uint32_t kSweeps = 48;
  params.flow = FlowId::kMetropolis;
  params.key[0] = ~params.key[0];
  params.turn_share = 0.5;
  params.max_shift = 0.25F * static_cast<float>(params.horizon_ticks) / kTicksPerTime;
  params.max_turn = params.max_shift / 8;
  for (std::uint32_t sweeps = 0; sweeps < kSweeps; sweeps += 16) {
    throw_if_stopped();
    make_cpu_engine(params, {}, ensemble, {threads, "", Search::kAuto})->step(16 * params.sites);
  }
  std::ranges::fill(ensemble.chains, ChainRecord{});
}

}  // namespace

void check_packable(const Spec& spec) {
  if (spec.start_frames || packs(spec)) return;
  Spec looser = spec;
  do {
    looser.density = std::ceil(100 * looser.density - 2.001) / 100;
  } while (!packs(looser));
  Spec larger = spec;
  do {
    ++larger.particles;
  } while (!packs(larger));
  throw InputError(
      "{}: so few particles will not pack so densely in this box. density = {:g} would work, and "
      "so "
      "would particles = {}.",
      describe(spec), looser.density, larger.particles);
}

void generate_starts(const Spec& spec, const Params& params, Ensemble& ensemble, int threads) {
  constexpr std::uint32_t kMostAttempts = 5000;
  const std::size_t size = ensemble.words_per_replica();
  parallel_for(ensemble.range.count, threads, [&](std::size_t index) {
    const auto replica = static_cast<std::uint32_t>(ensemble.range.first + index);
    std::uint32_t* words = ensemble.positions_of(index);
    if (spec.start_frames) {
      std::copy_n(&(*spec.start_frames)[replica * size % spec.start_frames->size()], size, words);
      return;
    }
    for (std::uint32_t attempt = 0; attempt < kMostAttempts; ++attempt) {
      throw_if_stopped();
      if (try_packing(spec, params, replica, attempt, words)) return;
    }
    throw InputError("{}: replica {} would not pack. Lower density.", describe(spec), replica);
  });
  if (!spec.start_frames) loosen(params, ensemble, threads);
}

}  // namespace chainswarm
