#include "host/run/starts.hpp"

#include "host/base/errors.hpp"
#include "host/model/packing.hpp"
#include "kernels/parallel.hpp"

namespace chainswarm {
namespace {

// At random. A lattice would give every replica the same psi6, whose phase is the slowest mode.
void scatter(const Params& params, std::uint32_t replica, std::uint32_t attempt,
             std::uint32_t* words) {
  Configuration system(params, words);
  for (std::uint32_t index = 0; index < params.particles; ++index) {
    const auto random = Stream<float>{params.key, replica, {index, attempt}}.draw(Purpose::kStart);
    Particle& particle = system.particles[index];
    for (int k = 0; k < params.dimensions; ++k)
      particle.centre[k] = random[k] * 0x1p-32 * params.side[k];
    if (system.has_angle()) {
      const Vec<float, 2> axis = unit_circle<float>(random[3]);
      particle.axis = unit({axis[0], axis[1], 0});
    }
  }
  system.store(words);
}

// Returns how many replicas packed. One that jams is scattered again, after a number of its own
// sweeps, so that its start does not depend on the other replicas.
std::uint32_t pack(const Spec& spec, const Params& production, Ensemble& ensemble,
                   std::uint32_t most_attempts, const EngineChoice& choice) {
  constexpr std::uint32_t kSweepsPerRound = 128;
  const Params params = packing_params(spec, production);
  const std::vector<double> radii = spec.site_radii();
  const std::uint32_t rounds_per_attempt = 4 + spec.particles / 16;
  std::uint32_t packed = 0;
  for (std::uint32_t attempt = 0; attempt < most_attempts && packed < ensemble.range.count;
       ++attempt) {
    parallel_for(ensemble.range.count, attempt == 0 ? choice.threads : 1, [&](std::size_t index) {
      if (is_packed(ensemble.chains[index], params)) return;
      const auto replica = static_cast<std::uint32_t>(ensemble.range.first + index);
      complete_rows(radii, production, replica, ensemble.positions_of(index));
      scatter(production, replica, attempt, ensemble.positions_of(index));
      ensemble.chains[index] = {};
      ensemble.chains[index].steps.high = attempt;
    });
    const auto engine = choice.make(params, {}, ensemble);
    for (std::uint32_t round = 0; round < rounds_per_attempt && packed < ensemble.range.count;
         ++round) {
      throw_if_stopped();
      engine->step(kSweepsPerRound * spec.particles);
      engine->download();
      packed = std::ranges::count_if(
          ensemble.chains, [&](const ChainRecord& chain) { return is_packed(chain, params); });
    }
  }
  std::ranges::fill(ensemble.chains, ChainRecord{});
  return packed;
}

// Large systems behave alike, and a failure soon shows. Small ones must pack often enough that
// every one of millions of replicas will succeed.
bool packs(const Spec& spec) {
  if (spec.site_count() > 256 || !spec.has_core()) return true;
  const Params params = params_of(spec, {}, Stage::kPilot);
  Ensemble trials(params, {}, {0, 16}, 0);
  return pack(spec, params, trials, 8, {}) >= 4;
}

// Packing leaves pairs all but touching, in which a chain would be caught for a long time.
void loosen(Params params, Ensemble& ensemble, const EngineChoice& choice) {
  constexpr std::uint32_t kSweeps = 8;
  params.move = MoveId::kMetropolis;
  params.key[0] = ~params.key[0];
  params.metropolis.turn_share = 0.5;
  params.swaps = {};
  params.metropolis.max_shift =
      0.125F * static_cast<float>(params.chain.horizon_ticks) / kTicksPerTime;
  params.metropolis.max_turn_revolutions = std::min(0.5F, params.metropolis.max_shift / 8);
  const auto engine = choice.make(params, {}, ensemble);
  engine->step(kSweeps * params.particles);
  engine->download();
  std::ranges::fill(ensemble.chains, ChainRecord{});
}

}  // namespace

void check_packable(const Spec& spec) {
  if (spec.start_frames || packs(spec)) return;
  Spec looser = spec;
  do {
    looser.density = std::ceil(100 * looser.density - 2.001) / 100;
  } while (looser.density > 0.03 && !packs(looser));
  Spec larger = spec;
  std::string more_particles;
  while (more_particles.empty() && ++larger.particles < spec.particles + 8 &&
         larger.site_count() <= 256) {
    if (packs(larger))
      more_particles = fmt::format(", and so would particles = {}", larger.particles);
  }
  throw InputError(
      "{}: these particles will not pack so densely in this box. density = {:g} would work{}.",
      describe(spec), looser.density, more_particles);
}

void generate_starts(const Spec& spec, const Params& params, Ensemble& ensemble,
                     const EngineChoice& choice) {
  if (spec.start_frames) {
    const std::vector<double> radii = spec.site_radii();
    for (std::uint32_t replica = ensemble.range.first; replica < ensemble.range.end(); ++replica) {
      std::uint32_t* words = ensemble.positions_of(replica - ensemble.range.first);
      std::copy_n(
          &(*spec.start_frames)[replica * spec.geometry_words() % spec.start_frames->size()],
          spec.geometry_words(), words);
      complete_rows(radii, params, replica, words);
    }
    return;
  }
  const EngineChoice fast = choice.id == EngineId::kReference ? choice.on_cores() : choice;
  // In parts, between which a stop is noticed.
  const std::uint32_t at_once = fast.id == EngineId::kCuda
                                    ? 4 * fast.capacity()
                                    : 16 * fast.threads * std::max(1U, 2048 / params.sites);
  for (std::uint32_t done = 0; done < ensemble.range.count; done += at_once) {
    choice.report(static_cast<double>(done) / ensemble.range.count);
    Ensemble part(params, {},
                  {ensemble.range.first + done, std::min(at_once, ensemble.range.count - done)}, 0);
    if (pack(spec, params, part, params.sites > 256 ? 1 + 4096 / params.sites : 2000, fast) <
        part.range.count) {
      throw InputError("{}: a replica would not pack. Lower density, or give a start.",
                       describe(spec));
    }
    loosen(params, part, fast);
    std::ranges::copy(part.positions, ensemble.positions_of(done));
  }
}

}  // namespace chainswarm
