#include "host/run/packer.hpp"

#include "host/base/errors.hpp"
#include "host/model/packing.hpp"
#include "host/model/tiles.hpp"
#include "host/run/scatter.hpp"
#include "kernels/parallel.hpp"

namespace chainswarm {
namespace {

bool must_fit(const Spec& spec) { return spec.has_core() || spec.has_walls(); }

bool is_large(const Spec& spec) { return spec.site_count() > 256; }

// Metropolis sweeps, with small steps.
void stir(Params params, Swarm& swarm, std::uint32_t sweeps, const EngineChoice& choice) {
  params.move = kMetropolisId;
  params.key[0] = ~params.key[0];
  params.metropolis.turn_share = 0.5;
  params.swaps = {};
  params.metropolis.max_shift =
      0.125F * static_cast<float>(params.chain.horizon_ticks) / kTicksPerTime;
  params.metropolis.max_turn_revolutions = std::min(0.5F, params.metropolis.max_shift / 8);
  std::ranges::fill(swarm.chains, ChainRecord{});
  const auto engine = choice.make(for_starts(params), {}, swarm);
  for (std::uint32_t done = 0; done < sweeps; done += kSweepsPerRound) {
    choice.activity->check_in();
    engine->step(std::min(kSweepsPerRound, sweeps - done) * params.particles);
  }
  engine->download();
  std::ranges::fill(swarm.chains, ChainRecord{});
}

// Makes the starts of some replicas. What happens to one depends on no other.
class Packer {
 public:
  Packer(const Spec& spec, const Params& production, Swarm& starts, const EngineChoice& choice)
      : spec_(spec),
        production_(production),
        starts_(starts),
        choice_(choice),
        is_done_(starts.range.count) {}

  [[nodiscard]] std::uint32_t done() const { return std::ranges::count(is_done_, true); }

  // Scatters the particles at their full density, and lets them push each other apart.
  void pack_at_once(std::uint32_t attempts) {
    if (packed_density(spec_) > spec_.shape->densest_start || would_tangle()) return;
    // For convex bodies, more would take longer than compressing does.
    if (spec_.hull) attempts = std::min(attempts, 2U);
    for (; attempts > 0 && done() < starts_.range.count; --attempts) {
      Swarm trial = scattered(production_);
      keep(trial, relax(spec_, production_, trial, is_done_, attempt_++, 4 + patience() / 16));
    }
  }

  // That fails near jamming, and for long bodies, which end up across each other. So this begins
  // with a thin fluid, and shrinks its box in steps that make only shallow overlaps.
  void compress() {
    constexpr int kPatience = 12;
    if ((!must_fit(spec_) && !spec_.has_angle()) || done() == starts_.range.count) return;
    Spec now = spec_;
    now.density = thin_density();
    Params params = at_stage(now);
    Swarm fluid = scattered(params);
    Flags is_out = negated(relax(now, params, fluid, is_done_, attempt_++, 16 + patience() / 4));
    while (now.density < spec_.density && std::ranges::count(is_out, false) > 0) {
      Spec next = now;
      next.density =
          std::min(spec_.density,
                   now.density * (now.density > 0.9 * spec_.shape->densest_start ? 1.01 : 1.04));
      const Params denser = at_stage(next);
      Swarm shrunk = fluid;
      Flags has_passed = is_out;
      for (int tries = 0; tries < kPatience && std::ranges::count(has_passed, false) > 0; ++tries) {
        stir(salted(params, tries), fluid, 16 * (tries + 1), choice_);
        Swarm trial = rescaled(fluid, params, denser);
        const Flags packed = relax(next, salted(denser, tries), trial, has_passed, 0, 4);
        copy_those(packed, trial, shrunk, has_passed);
      }
      for (std::size_t index = 0; index < is_out.size(); ++index)
        is_out[index] = is_out[index] || !has_passed[index];
      refuse_if_many_have_jammed(is_out, now.density);
      now = next;
      params = denser;
      fluid = shrunk;
    }
    keep(fluid, negated(is_out));
  }

 private:
  using Flags = std::vector<bool>;

  // A large replica has three tries. If a quarter fail the first, one of a run would fail them all.
  void refuse_if_many_have_jammed(const Flags& is_out, double density) const {
    const std::uint32_t jammed = std::ranges::count(is_out, true) - done();
    if (!is_large(spec_) || jammed < 4 || 4 * jammed < starts_.range.count) return;
    throw InputError(
        "{}: these particles will not pack so densely, since random starts jam by a density of "
        "{:.2f}. Lower density, or give a start.",
        describe(spec_), density);
  }

  // Larger systems take longer to pack, but not those in tiles.
  [[nodiscard]] std::uint32_t patience() const {
    return std::min(spec_.particles, kMostParticlesOfChain);
  }

  static Flags negated(Flags flags) {
    flags.flip();
    return flags;
  }

  static void copy_those(const Flags& chosen, const Swarm& from, Swarm& to, Flags& copied) {
    for (std::size_t index = 0; index < chosen.size(); ++index) {
      if (!chosen[index]) continue;
      std::copy_n(from.positions_of(index), from.words_per_replica(), to.positions_of(index));
      copied[index] = true;
    }
  }

  void keep(const Swarm& trial, const Flags& packed) {
    copy_those(packed, trial, starts_, is_done_);
  }

  // Found by trial, for rods.
  [[nodiscard]] bool would_tangle() const {
    const double elongation = spec_.hull ? spec_.hull->outer_radius() / spec_.hull->inner_radius()
                                         : spec_.length() / spec_.widest_diameter() + 1;
    return spec_.turns_in_space() && packed_density(spec_) * elongation > 1.9;
  }

  // Where bodies have room to turn.
  [[nodiscard]] double thin_density() const {
    const double length = 2 * spec_.reach() + spec_.widest_diameter();
    const double room = length * length * (spec_.dimensions() == 3 ? length / 2 : 1);
    const double easy = spec_.has_angle() ? spec_.content() / spec_.particles / room
                                          : 0.85 * spec_.shape->densest_start;
    return std::min(easy, 0.8 * spec_.density);
  }

  // Each stage, and each try at it, has random numbers of its own.
  [[nodiscard]] Params at_stage(const Spec& stage) const {
    Params params = params_of(stage);
    params.key = {production_.key[0] + attempt_,
                  production_.key[1] + static_cast<std::uint32_t>(0x1p30 * stage.density)};
    return params;
  }
  static Params salted(Params params, int tries) {
    params.key[1] += tries + 1;
    return params;
  }

  static Swarm rescaled(Swarm swarm, const Params& from, const Params& to) {
    // Otherwise the words are already right.
    const bool is_needed = to.sites > to.particles || to.container.has_walls();
    for (std::size_t index = 0; index < swarm.range.count && is_needed; ++index) {
      const Configuration before(from, swarm.positions_of(index));
      Configuration after(to, swarm.positions_of(index));
      after.particles = before.particles;
      for (Particle& particle : after.particles)
        particle.centre =
            (to.inner_side[0] / from.inner_side[0]) *
            (to.container.has_walls() ? before.inside(particle.centre) : particle.centre);
      after.store(swarm.positions_of(index));
    }
    return swarm;
  }

  [[nodiscard]] Swarm scattered(const Params& params) const {
    Swarm trial(params, {}, starts_.range, 0);
    const std::vector<double> radii = spec_.site_radii();
    parallel_for(trial.range.count, attempt_ == 0 ? choice_.threads : 1, [&](std::size_t index) {
      const auto replica = static_cast<std::uint32_t>(trial.range.first + index);
      complete_rows(radii, production_, replica, trial.positions_of(index));
      scatter_evenly(params, replica, attempt_, trial.positions_of(index));
    });
    return trial;
  }

  // Returns which replicas have no overlap left, of those that are not skipped.
  Flags relax(const Spec& stage, const Params& at, Swarm& swarm, const Flags& skipped,
              std::uint32_t attempt, std::uint32_t spells) const {
    const Params params = packing_params(stage, at);
    for (std::size_t index = 0; index < skipped.size(); ++index) {
      swarm.chains[index] = {};
      swarm.chains[index].steps.high = attempt;
    }
    const auto engine = choice_.make(params, {}, swarm);
    // Tiles may go on nudging a replica that is packed, for as long as others are not.
    Swarm as_first_packed = swarm;
    Flags packed(skipped.size());
    const std::uint32_t sweeps = sweeps_between_checks(params);
    bool is_waiting = true;
    for (std::uint32_t done = 0; done < sweeps_of_spell(params) * spells && is_waiting;
         done += sweeps) {
      choice_.activity->check_in();
      engine->step(sweeps * stage.particles);
      engine->download();
      Flags fresh(skipped.size());
      is_waiting = false;
      for (std::size_t index = 0; index < skipped.size(); ++index) {
        if (skipped[index] || packed[index]) continue;
        fresh[index] = is_packed(swarm, index, params, choice_.threads);
        is_waiting = is_waiting || !fresh[index];
      }
      copy_those(fresh, swarm, as_first_packed, packed);
    }
    copy_those(packed, as_first_packed, swarm, packed);
    return packed;
  }

  const Spec& spec_;
  const Params& production_;
  Swarm& starts_;
  const EngineChoice& choice_;
  Flags is_done_;
  std::uint32_t attempt_ = 0;
};

// Large systems behave alike, and a failure soon shows. Small ones must pack often enough that
// every one of millions of replicas will succeed.
bool packs(const Spec& spec, bool may_compress) {
  if (is_large(spec) || !must_fit(spec)) return true;
  const Params params = params_of(spec, {}, Stage::kPilot);
  Swarm trials(params, {}, {0, 16}, 0);
  const EngineChoice one_core;
  Packer packer(spec, params, trials, one_core);
  packer.pack_at_once(8);
  if (packer.done() < 4 && may_compress) packer.compress();
  return packer.done() >= 4;
}

}  // namespace

void check_fluid_packs(const Spec& spec) {
  if (packs(spec, true)) return;
  Spec looser = spec;
  do {
    looser.density = std::ceil(100 * looser.density - 2.001) / 100;
  } while (looser.density > 0.03 && !packs(looser, false));
  Spec larger = spec;
  std::string more_particles;
  while (more_particles.empty() && ++larger.particles < spec.particles + 8 && !is_large(larger)) {
    if (packs(larger, false))
      more_particles = fmt::format(", and so would particles = {}", larger.particles);
  }
  throw InputError(
      "{}: these particles will not pack so densely in this box. density = {:g} would work{}.",
      describe(spec), looser.density, more_particles);
}

void pack_fluids(const Spec& spec, const Params& params, Swarm& swarm, const EngineChoice& choice) {
  const EngineChoice fast = choice.id == EngineId::kReference ? choice.on_cores() : choice;
  // In parts, between which a stop is noticed.
  const std::uint32_t chains = fast.id == EngineId::kCuda
                                   ? 4 * fast.capacity()
                                   : 16 * fast.threads * std::max(1U, 2048 / params.sites);
  const std::uint32_t at_once = std::max(1U, chains / for_starts(params).tiling.tiles());
  for (std::uint32_t done = 0; done < swarm.range.count; done += at_once) {
    choice.report(static_cast<double>(done) / swarm.range.count);
    Swarm part(params, {}, {swarm.range.first + done, std::min(at_once, swarm.range.count - done)},
               0);
    Packer packer(spec, params, part, fast);
    for (int round = 0; packer.done() < part.range.count; ++round) {
      if (round == (is_large(spec) ? 3 : 250))
        throw InputError("{}: a replica would not pack. Lower density, or give a start.",
                         describe(spec));
      packer.pack_at_once(is_large(spec) ? 2 : 8);
      packer.compress();
    }
    // Packing leaves pairs all but touching, in which a chain would be caught for a long time.
    stir(params, part, 8, fast);
    std::ranges::copy(part.positions, swarm.positions_of(done));
  }
}

}  // namespace chainswarm
