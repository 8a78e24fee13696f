#include "host/run/box_search.hpp"

#include "host/model/limits.hpp"
#include "host/model/params.hpp"
#include "host/model/pressure.hpp"
#include "host/run/choices.hpp"

namespace chainswarm {
namespace {

double density_of(const Spec& spec, const Params& params, const Swarm& swarm) {
  double volume = 0;
  for (std::size_t index = 0; index < swarm.range.count; ++index)
    volume += volume_of(own_box(params, swarm.positions_of(index)), params.dimensions);
  return spec.content() * swarm.range.count / volume;
}

// Runs some box moves, and retunes by what they show. Returns whether they were well tuned.
bool run_round(const Spec& spec, std::uint32_t count, Swarm& swarm, Tuning& tuning,
               const EngineChoice& choice) {
  constexpr double kBestAcceptance = 0.55;
  const Params params = params_of(spec, tuning, Stage::kPilot);
  swarm.reset_counts(params);
  for (ChainRecord& chain : swarm.chains) chain.box.until_move_ticks = {};
  choice.activity->check_in();
  const auto engine = choice.make(params, {}, swarm);
  engine->advance({params.box_moves.period_ticks, count});
  engine->download();

  Swarm::AllBoxMoves moves = swarm.box_moves();
  tuning.typical_density = density_of(spec, params, swarm);
  if (tuning.typical_density < kLeastDensity) moves.too_large = moves.made;
  check_room_of_box(spec, moves, 0.3 * static_cast<double>(moves.made));
  const double excess = moves.acceptance() - kBestAcceptance;
  tuning.box_step = std::clamp(params.box_moves.step * (1 + 1.5 * excess), 1e-6, 1.0);

  const auto collisions =
      static_cast<double>(swarm.total(&ChainRecord::events) -
                          swarm.total(&ChainRecord::proposals).made - moves.made * spec.particles);
  const double time =
      static_cast<double>(moves.made * params.box_moves.period_ticks) / kTicksPerTime;
  if (spec.flows()) tuning.collision_rate = std::max(1.0, collisions) / time;
  adjust_metropolis_steps(spec, swarm, tuning);
  return std::abs(excess) < 0.1 || tuning.box_step == 1;
}

}  // namespace

void adjust_metropolis_steps(const Spec& spec, const Swarm& swarm, Tuning& tuning) {
  const auto proposals = swarm.total(&ChainRecord::proposals);
  const double factor = proposals.made > 0 ? std::clamp(proposals.acceptance() / 0.3, 0.5, 2.0) : 1;
  if (spec.takes("max_shift") && !spec.max_shift)
    tuning.max_shift =
        std::clamp(factor * tuning.max_shift.value_or(0.3), 1e-3, 0.45 * side_that_lasts(spec));
  if (spec.takes("max_angle") && !spec.max_angle)
    tuning.max_angle = std::clamp(factor * tuning.max_angle.value_or(0.3), 1e-3, kPi);
}

// The volume has arrived once it no longer keeps its direction. A few more rounds then average.
Tuning find_typical_box(const Spec& spec, Swarm& swarm, const EngineChoice& choice) {
  constexpr int kMostRounds = 100;
  constexpr int kAveraged = 4;
  Tuning tuning;
  adjust_metropolis_steps(spec, swarm, tuning);
  int turns = 0;
  double last = spec.density;
  double change = 0;
  for (int round = 0; turns < 3 && round < kMostRounds; ++round) {
    const bool is_tuned = run_round(spec, round < 6 ? 8 : 24, swarm, tuning, choice);
    const double next = tuning.typical_density - std::exchange(last, tuning.typical_density);
    if (std::exchange(change, next) * next < 0 && is_tuned) ++turns;
  }
  Tuning mean;
  for (int round = 0; round < kAveraged; ++round) {
    run_round(spec, 24, swarm, tuning, choice);
    mean.typical_density += tuning.typical_density / kAveraged;
    mean.box_step += tuning.box_step / kAveraged;
  }
  mean.box_step = two_digits(mean.box_step);
  return mean;
}

}  // namespace chainswarm
