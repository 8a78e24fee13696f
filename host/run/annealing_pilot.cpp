#include "host/run/annealing_pilot.hpp"

#include "host/base/errors.hpp"
#include "host/model/limits.hpp"
#include "host/run/annealing_run.hpp"
#include "host/run/box_search.hpp"

namespace chainswarm {
namespace {

class Scout {
 public:
  Scout(Spec spec, const EngineChoice& cores)
      : spec_(std::move(spec)), cores_(cores), key_(key_of(config_of(spec_), Stage::kPilot)) {
    constexpr double kMostSweeps = 5;
    spec_.sweeps = std::min(kMostSweeps, spec_.sweeps.value_or(kMostSweeps));
    spec_.voronoi = spec_.q6 = false;
    Rung first = first_rung(spec_);
    first.collision_rate = rough_collision_rate(spec_at(spec_, first));
    Measures room{};
    room.stages = kMostStages;
    room.populations = kOne.count;
    swarm_ = Swarm(params_of(spec_), room, {0, kOne.size}, 0);
    adjust_metropolis_steps(spec_at(spec_, first), swarm_, first);
    rungs_.push_back(first);
    begin_populations(spec_, stage(), kOne.size, swarm_, cores.threads);
    annealer_ = cores.make_annealer(kOne, swarm_);
    static_cast<void>(take_last_rung());
  }

  // Raises the density, or epsilon, to `goal`.
  void climb(double Rung::* member, double goal) {
    // The variance of the weights, over the square of their mean. It grows as the step's square, so
    // any smaller one would give the same error in the same time.
    constexpr double kBestSpread = 0.1;
    double step = 0.1 / std::sqrt(spec_.particles);
    while (rungs_.back().*member != goal) {
      if (step < 1e-6 || rungs_.size() == kMostStages) refuse();
      Rung next = rungs_.back();
      const double room = goal / (next.*member) - 1;
      // A step that would leave a sliver is shared with that.
      next.*member = room <= step ? goal : next.*member * (1 + std::min(step, room / 2));
      rungs_.push_back(next);
      const double spread = take_last_rung();
      step = std::min(1.0, step * std::clamp(std::sqrt(std::sqrt(kBestSpread / spread)), 0.5, 2.0));
    }
  }

  [[nodiscard]] const std::vector<Rung>& rungs() const { return rungs_; }

 private:
  static constexpr Populations kOne{1, 128};

  [[nodiscard]] AnnealingStage stage() const {
    return stage_of(spec_, key_, rungs_, static_cast<std::uint32_t>(rungs_.size() - 1));
  }

  // Returns the spread of its weights. If none is left, the rung is dropped.
  double take_last_rung() {
    Rung& rung = rungs_.back();
    cores_.report(rung.density / spec_.density);
    const AnnealingStage now = stage();
    if (!annealer_->weigh(now)) {
      rungs_.pop_back();
      return kInfinity;
    }
    swarm_.reset_counts(now.params);
    annealer_->resample_and_run(now);
    const auto collisions = static_cast<double>(swarm_.total(&ChainRecord::events) -
                                                swarm_.total(&ChainRecord::proposals).made);
    if (spec_.flows())
      rung.collision_rate =
          std::max(1.0, collisions) / kOne.size / (static_cast<double>(now.ticks) / kTicksPerTime);
    adjust_metropolis_steps(spec_at(spec_, rung), swarm_, rung);
    if (rung.max_shift) rung.max_shift = std::min(*rung.max_shift, 0.45 * side_that_lasts(spec_));

    const StageTally tally = kOne.tally(swarm_, now.number, 0);
    const auto weights = static_cast<double>(tally.weights);
    return std::max(1e-9, kOne.size * static_cast<double>(tally.weight_squares) *
                                  kUnitsOfLargestWeight / (weights * weights) -
                              1);
  }

  [[noreturn]] void refuse() const {
    throw InputError(
        "{}: the steps of annealing become too small at a density of {:.4g}{}, where the particles "
        "jam. End before that.",
        describe(spec_), rungs_.back().density,
        spec_.soft()
            ? fmt::format(" and a temperature of {:.4g}", 1 / std::abs(rungs_.back().epsilon))
            : "");
  }

  Spec spec_;
  const EngineChoice& cores_;
  Key key_;
  std::vector<Rung> rungs_;
  Swarm swarm_;
  std::unique_ptr<Annealer> annealer_;
};

// So many rungs, with the same first and last, and again about equally far apart.
std::vector<Rung> respaced(std::span<const Rung> rungs, std::uint32_t count) {
  std::vector<Rung> spaced;
  const std::size_t gaps = rungs.size() - 1;
  for (std::size_t index = 0; index < count; ++index) {
    const std::size_t below = index * gaps / (count - 1);
    const double share = static_cast<double>(index * gaps % (count - 1)) / (count - 1);
    Rung& rung = spaced.emplace_back(rungs[below]);
    if (share == 0) continue;
    rung.density += share * (rungs[below + 1].density - rung.density);
    rung.epsilon += share * (rungs[below + 1].epsilon - rung.epsilon);
  }
  return spaced;
}

}  // namespace

Plan plan_annealing(const Spec& spec, const EngineChoice& cores) {
  Scout scout(spec, cores);
  Plan plan;
  plan.interval = spec.sweeps.value_or(1);
  plan.leg_ticks = 1;
  scout.climb(&Rung::density, spec.density);
  if (scout.rungs().back().epsilon / spec.epsilon < 1 - 1e-9) {
    plan.lead_in = static_cast<std::uint32_t>(scout.rungs().size() - 1);
    scout.climb(&Rung::epsilon, spec.epsilon);
  }
  const auto reported = std::span(scout.rungs()).subspan(plan.lead_in);
  plan.rungs.assign(scout.rungs().begin(), scout.rungs().begin() + plan.lead_in);
  std::ranges::copy(respaced(reported, spec.stages.value_or(reported.size())),
                    std::back_inserter(plan.rungs));
  return plan;
}

}  // namespace chainswarm
