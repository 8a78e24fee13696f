#include "host/run/case_run.hpp"

#include <bit>

#include "host/base/errors.hpp"
#include "host/model/packing.hpp"
#include "host/results/summary.hpp"
#include "host/run/pilot.hpp"
#include "host/run/starts.hpp"
#include "host/run/stop.hpp"
#include "kernels/parallel.hpp"
#include "kernels/simd/kernels.hpp"

namespace chainswarm {
namespace {

// The precision is checked at 64, 80, 96, 112, 128, 160 ... samples. Since that depends on no
// clock, a resumed run stops where an unbroken one does.
std::uint64_t next_check(std::uint64_t samples) {
  if (samples < 64) return 64;
  const std::uint64_t step = std::bit_floor(samples) / 4;
  return (samples / step + 1) * step;
}

}  // namespace

CaseRun::CaseRun(CaseState& state, const Shard& shard, EngineChoice choice)
    : state_(state),
      plan_(state.plan.value_or(Plan{})),
      choice_(std::move(choice)),
      params_(params_of(state.spec, plan_)),
      measures_(measures_of(state.spec, plan_)),
      replicas_(state.range(shard).count) {
  const ReplicaRange range = state.range(shard).part(cluster::place().rank, cluster::place().size);
  if (state.ensemble) {
    own_ = std::make_shared<Ensemble>(state.ensemble->slice(range));
  } else {
    own_ = std::make_shared<Ensemble>(params_, measures_, range, state.spec.series);
    generate_starts(state.spec, params_, *own_, choice_.threads);
    own_->reset_counts();
    record_trace(0);
  }
  state.ensemble = nullptr;
  state.engine = name_of(choice_.id);
  engine_ = choice_.make(params_, measures_, *own_);
}

void CaseRun::work(double seconds) {
  const bool burning = state_.burn_legs < plan_.burn_legs;
  const double events_per_leg = burning ? events_in(1, 0) : events_in(0, 1);
  const auto most_legs = static_cast<std::uint64_t>(
      std::clamp(seconds * events_per_second_ / events_per_leg, 1.0, 65536.0));
  const Stopwatch watch;
  const std::uint64_t legs = burning ? burn(most_legs) : sample(most_legs);
  const double elapsed = cluster::maximum(watch.seconds());
  events_per_second_ = static_cast<double>(legs) * events_per_leg / elapsed;
  if (burning) return;

  state_.seconds += elapsed;
  if (const auto wanted = state_.samples_wanted()) {
    state_.finished = state_.samples() >= *wanted;
  } else if (state_.legs ==
             next_check(std::max<std::uint64_t>(state_.samples(), 1) - 1) * plan_.legs_per_sample) {
    check_precision();
  }
}

std::uint64_t CaseRun::burn(std::uint64_t most_legs) {
  const auto legs_at = [&](std::uint64_t point) { return plan_.burn_legs / 256 * point * point; };
  int point = 1;
  while (legs_at(point) <= state_.burn_legs) ++point;
  const auto count =
      static_cast<std::uint32_t>(std::min(most_legs, legs_at(point) - state_.burn_legs));
  engine_->advance({plan_.burn_leg_ticks, count});
  state_.burn_legs += count;
  if (state_.burn_legs == legs_at(point)) {
    engine_->download();
    record_trace(point);
  }
  if (state_.burn_legs == plan_.burn_legs) {
    engine_.reset();
    own_->reset_counts();
    engine_ = choice_.make(params_, measures_, *own_);
  }
  return count;
}

std::uint64_t CaseRun::sample(std::uint64_t most_legs) {
  const std::uint64_t goal =
      state_.samples_wanted().value_or(next_check(state_.samples())) * plan_.legs_per_sample;
  const std::uint64_t start = state_.legs;
  const std::uint64_t end = std::min(goal, start + most_legs);
  while (state_.legs < end) state_.legs += produce(*engine_, plan_, state_.legs, end - state_.legs);
  return end - start;
}

void CaseRun::record_trace(int point) {
  const ReplicaRange& range = own_->range;
  const std::uint32_t count =
      std::clamp(traced_replicas(state_.spec), range.first, range.end()) - range.first;
  std::vector<TermSums> terms(count);
  simd_kernels("").measure(params_, measures_, own_->positions.data(), count, terms.data());
  for (int channel = 0; channel < measures_.channel_count; ++channel) {
    for (const TermSums& sums : terms) {
      own_->trace[point * measures_.channel_count + channel] +=
          channel_value(measures_.channels[channel], sums, params_);
    }
  }
}

void CaseRun::check_precision() {
  // The longest window is 7 blocks of the last level. A run this long will never resolve.
  constexpr std::uint64_t kHopeless = std::uint64_t{64} << kLevels;
  engine_->download();
  const auto samples = static_cast<double>(state_.samples());
  double needed = 0;
  if (const auto whole = cluster::gather(own_)) {
    const Observable slow = observables_of(state_.spec, plan_).front();
    const Estimate found =
        estimate(sums_of(*whole, state_.samples()), slow.channel, slow.components());
    if (found.tau) {
      // Chains of 25 tau keep R-hat near 1, and let the window show slower tails.
      needed = std::max(
          25 * found.tau->value,
          samples * std::pow(found.tau->error / found.tau->value / state_.spec.target_error, 2));
    } else if (state_.samples() < kHopeless) {
      needed = found.samples_needed;
    }
  }
  samples_forecast_ = cluster::maximum(needed);
  state_.finished = samples_forecast_ <= samples;
}

void CaseRun::collect() {
  engine_->download();
  state_.worst_overlap = cluster::maximum(audit(state_.spec, *own_, choice_.threads));
  state_.ensemble = cluster::gather(own_);
}

double CaseRun::events_in(double burn_legs, double legs) const {
  const double ticks = burn_legs * static_cast<double>(plan_.burn_leg_ticks) +
                       legs * static_cast<double>(plan_.leg_ticks);
  return ticks * events_per_tick(state_.spec, plan_.collision_rate) * replicas_;
}

double CaseRun::events_done() const {
  return events_in(static_cast<double>(state_.burn_legs), static_cast<double>(state_.legs));
}

double CaseRun::events_in_all() const {
  auto samples =
      static_cast<double>(state_.samples_wanted().value_or(next_check(state_.samples())));
  if (!state_.spec.sweeps) {
    samples = std::max(samples,
                       samples_forecast_ > 0
                           ? samples_forecast_
                           : forecast_sweeps(state_.spec, plan_, state_.replicas) / plan_.interval);
  }
  return events_in(static_cast<double>(plan_.burn_legs),
                   samples * static_cast<double>(plan_.legs_per_sample));
}

CaseState run_to_end(const Spec& spec, const EngineChoice& choice) {
  CaseState state(spec);
  state.replicas = spec.replicas.value_or(choice.capacity());
  state.plan = make_plan(spec, choice.threads);
  CaseRun run(state, {}, choice);
  while (!state.finished) run.work(1);
  run.collect();
  return state;
}

double audit(const Spec& spec, const Ensemble& ensemble, int threads) {
  const Params params = params_of(spec);
  std::vector<Overlap> overlaps(ensemble.range.count);
  std::vector<double> bonds(ensemble.range.count);
  parallel_for(ensemble.range.count, threads, [&](std::size_t index) {
    if (spec.has_core()) overlaps[index] = worst_overlap(params, ensemble.positions_of(index));
    bonds[index] = worst_bond(params, ensemble.positions_of(index));
  });
  double worst = 0;
  for (std::size_t index = 0; index < overlaps.size(); ++index) {
    const Overlap& overlap = overlaps[index];
    worst = std::max(worst, overlap.depth);
    if (overlap.depth <= kLargestOverlap && bonds[index] <= kLargestOverlap) continue;
    throw Failure(
        "{}: in replica {}, {} by {:.3g} radii, and the limit is {:g}. That is a fault in the "
        "program or the hardware, and this state was not saved. Run `chainswarm validate`.",
        describe(spec), ensemble.range.first + index,
        overlap.depth > kLargestOverlap
            ? fmt::format("sites {} and {} overlap", overlap.first, overlap.second)
            : "a dimer's bond is off",
        std::max(overlap.depth, bonds[index]), kLargestOverlap);
  }
  return worst;
}

}  // namespace chainswarm
