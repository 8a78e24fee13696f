#include "host/run/case_run.hpp"

#include <bit>

#include "host/base/errors.hpp"
#include "host/model/packing.hpp"
#include "host/model/pressure.hpp"
#include "host/results/astray.hpp"
#include "host/results/withholding.hpp"
#include "host/run/precision.hpp"
#include "host/run/starts.hpp"
#include "host/run/timing.hpp"
#include "kernels/parallel.hpp"

namespace chainswarm {
namespace {

// The precision is checked at 64, 80, 96, 112, 128, 160 ... samples. Since that depends on no
// clock, a resumed run stops where an unbroken one does.
std::uint64_t next_check(std::uint64_t samples) {
  if (samples < 64) return 64;
  const std::uint64_t step = std::bit_floor(samples) / 4;
  return (samples / step + 1) * step;
}

// The same replicas, with no samples.
std::shared_ptr<Swarm> afresh(const CaseState& state, const Plan& plan, const Swarm& sampled) {
  auto fresh = std::make_shared<Swarm>(state.params(), measures_of(state.spec, plan), sampled.range,
                                       state.spec.series, state.spec.trajectory);
  fresh->positions = sampled.positions;
  fresh->chains = sampled.chains;
  fresh->trace = sampled.trace;
  fresh->reset_counts(state.params());
  return fresh;
}

// Shards cannot confer, so only their merged result is judged.
bool may_lengthen_burn_in(const CaseState& state) {
  constexpr std::uint32_t kMostTimes = 3;
  constexpr double kMostEvents = 3e7;  // in each replica, unless it is the first time
  if (!state.plan || !state.plan->chose_burn_in || !state.plan->unsettled.empty() ||
      state.shard.count > 1 || state.keeps_samples)
    return false;
  return state.lengthenings == 0 ||
         (state.lengthenings < kMostTimes &&
          4 * (state.plan->burn_in + state.sweeps_done()) * state.spec.particles < kMostEvents);
}

}  // namespace

CaseRun::CaseRun(CaseState& state, std::shared_ptr<Swarm> own, EngineChoice choice,
                 const std::optional<HeadStart>& head_start)
    : state_(state),
      plan_(state.plan.value_or(Plan{})),
      choice_(std::move(choice)),
      params_(state.params()),
      measures_(measures_of(state.spec, plan_)),
      replicas_(state.range().count),
      checked_earlier_(state.checked),
      own_(std::move(own)) {
  choice_.activity->enter(Phase::kStarts);
  if (state.spec.self_check && choice_.id != EngineId::kReference)
    choice_.shadowing = self_check_.emplace(state, choice_).shadowing();
  if (!own_) {
    own_ = std::make_shared<Swarm>(params_, measures_,
                                   state.range().part(cluster::place().rank, cluster::place().size),
                                   state.spec.series, state.spec.trajectory);
    // The reference engine is a check only if it does all its own work.
    if (head_start && head_start->serves(state, state.range()) &&
        choice_.id != EngineId::kReference) {
      take_over(*head_start);
    } else {
      generate_starts(state.spec, params_, *own_, choice_);
      record_trace(0);
    }
  }
  if (choice_.id == EngineId::kCuda && choice_.team == 0)
    choice_.team = fastest_team(params_, *own_, choice_);
  if (self_check_) {
    self_check_->try_vector_path(*own_);
    self_check_->try_cards(*own_, choice_.team);
  }
  state.swarm = nullptr;
  state.engine = name_of(choice_.id);
  join_provenance(state.provenance, provenance_with(choice_.gpus));
  engine_ = choice_.make(params_, measures_, *own_);
}

void CaseRun::take_over(const HeadStart& head_start) {
  for (int point = 0; point < kTracePoints; ++point) {
    head_start.place(point, *own_);
    record_trace(point);
  }
  own_->reset_counts(params_);
  state_.burn_legs = plan_.burn_legs;
}

void CaseRun::work(double seconds) {
  const bool burning = is_burning();
  choice_.activity->enter(burning ? Phase::kBurnIn : Phase::kProduction);
  const Stopwatch watch;
  const auto most_legs = static_cast<std::uint64_t>(legs_at_once_);
  const auto legs = static_cast<double>(burning ? burn(most_legs) : sample(most_legs));
  const double elapsed = cluster::maximum(watch.seconds());
  // The slices grow from one leg, since nothing foretells what a leg of this phase costs.
  legs_at_once_ = std::clamp(legs * seconds / elapsed, 1.0, std::min(8 * legs_at_once_, 65536.0));
  if (burning && !is_burning()) legs_at_once_ = 1;
  choice_.activity->events = events_done();
  choice_.activity->events_in_all = events_in_all();
  if (burning) return;

  state_.seconds += elapsed;
  if (const auto wanted = state_.samples_wanted()) {
    state_.finished = state_.samples() >= *wanted;
    watch_for_parting();
    if (state_.finished && may_lengthen_burn_in(state_))
      lengthen_burn_in_if_unsteady(summarise(gathered()));
  } else if (state_.legs ==
             next_check(std::max<std::uint64_t>(state_.samples(), 1) - 1) * plan_.legs_per_sample) {
    check_precision();
  }
}

const Swarm& CaseRun::pass_one_interval() {
  for (std::uint64_t leg = 0; leg < plan_.legs_per_sample; ++leg) {
    choice_.activity->check_in();
    engine_->advance({plan_.leg_ticks, 1});
  }
  download();
  return *own_;
}

std::uint64_t CaseRun::burn(std::uint64_t most_legs) {
  const std::uint64_t legs =
      state_.extra_legs > 0 ? burn_on(most_legs) : burn_as_planned(most_legs);
  if (!is_burning()) begin_afresh();
  return legs;
}

std::uint64_t CaseRun::burn_on(std::uint64_t most_legs) {
  const auto count = static_cast<std::uint32_t>(std::min(most_legs, state_.extra_legs));
  engine_->advance({plan_.leg_ticks, count});
  state_.extra_legs -= count;
  return count;
}

void CaseRun::begin_afresh() {
  engine_->download();
  engine_.reset();
  own_->reset_counts(params_);
  engine_ = choice_.make(params_, measures_, *own_);
}

// To four times all that has run so far. Only the root has a summary.
bool CaseRun::lengthen_burn_in_if_unsteady(const Summary& summary) {
  if (cluster::maximum(unsteady_observables(state_.spec, summary).empty() ? 0 : 1) == 0)
    return false;
  engine_.reset();
  own_ = afresh(state_, plan_, *own_);
  engine_ = choice_.make(params_, measures_, *own_);
  discard_samples(state_, nullptr);
  plan_ = state_.plan.value_or(plan_);
  const double samples = std::ceil(3 * plan_.burn_in / plan_.interval);
  state_.extra_legs = static_cast<std::uint64_t>(samples) * plan_.legs_per_sample;
  state_.discarded_sweeps += samples * plan_.interval;
  plan_.burn_in += samples * plan_.interval;
  state_.plan = plan_;
  ++state_.lengthenings;
  samples_forecast_ = 0;
  return true;
}

std::uint64_t CaseRun::burn_as_planned(std::uint64_t most_legs) {
  int point = 1;
  while (plan_.burn_legs_at(point) <= state_.burn_legs) ++point;
  const auto count =
      static_cast<std::uint32_t>(std::min(most_legs, plan_.burn_legs_at(point) - state_.burn_legs));
  engine_->advance({plan_.burn_leg_ticks, count});
  state_.burn_legs += count;
  if (state_.burn_legs == plan_.burn_legs_at(point)) {
    engine_->download_positions(own_->range.below(traced_replicas(state_.spec)));
    record_trace(point);
  }
  return count;
}

std::uint64_t CaseRun::sample(std::uint64_t most_legs) {
  const std::uint64_t goal =
      state_.samples_wanted().value_or(next_check(state_.samples())) * plan_.legs_per_sample;
  const std::uint64_t start = state_.legs;
  const std::uint64_t end = std::min(goal, start + most_legs);
  const std::uint64_t frame_legs =
      own_->frames.empty() ? kForever : plan_.frame_stride * plan_.legs_per_sample;
  while (state_.legs < end) {
    state_.legs += produce(*engine_, plan_, state_.legs,
                           std::min(end - state_.legs, frame_legs - state_.legs % frame_legs));
    if (state_.legs % frame_legs != 0) continue;
    engine_->download_positions(own_->frames.size());
    for (std::size_t index = 0; index < own_->frames.size(); ++index) {
      own_->frames[index].insert(own_->frames[index].end(), own_->positions_of(index),
                                 own_->positions_of(index) + own_->words_per_replica());
    }
  }
  return end - start;
}

void CaseRun::record_trace(int point) {
  const std::uint32_t count = own_->range.below(traced_replicas(state_.spec));
  const std::vector<TermSums> terms =
      terms_of_first(params_, measures_, *own_, count, choice_.threads);
  for (int channel = 0; channel < measures_.channel_count; ++channel) {
    for (const TermSums& sums : terms) {
      own_->trace[point * measures_.channel_count + channel] +=
          find_channel(measures_.channels[channel], sums, params_);
    }
  }
}

CaseState CaseRun::gathered() {
  download();
  CaseState whole = state_;
  whole.swarm = cluster::gather(own_);
  return whole;
}

void CaseRun::check_precision() {
  const CaseState whole = gathered();
  const Summary summary = summarise(whole);
  if (may_lengthen_burn_in(state_) && lengthen_burn_in_if_unsteady(summary)) return;
  const auto samples = static_cast<double>(state_.samples());
  double needed = whole.swarm ? samples_needed(whole, *whole.swarm) : 0;
  const bool has_parted = !parting_of(whole, summary).empty();
  // Only a run that outlasts the replicas' memory can show that its burn-in did.
  if (plan_.chose_burn_in && (has_parted || is_too_short_to_judge(summary)))
    needed = std::max(needed, 2 * samples);
  samples_forecast_ = cluster::maximum(needed);
  if (has_parted && needed >= 2 * samples) choice_.activity->has_parted = true;
  has_gone_astray_ =
      cluster::maximum(whole.swarm && is_astray(whole, summary, samples_forecast_) ? 1 : 0) > 0;
  state_.finished = !has_gone_astray_ && samples_forecast_ <= samples;
  if (has_gone_astray_) state_.astray_samples = state_.samples();
}

// A run of fixed length is not stopped, but its user may want to.
void CaseRun::watch_for_parting() {
  if (state_.finished || state_.seconds < next_watch_seconds_) return;
  next_watch_seconds_ = 2 * state_.seconds;
  const CaseState whole = gathered();
  if (!parting_of(whole, summarise(whole)).empty()) choice_.activity->has_parted = true;
}

void CaseRun::collect() {
  choice_.activity->enter(Phase::kSaving);
  download();
  if (self_check_) {
    self_check_->try_cards(*own_, choice_.team);
    state_.checked = self_check_->with_earlier(checked_earlier_);
  }
  state_.worst_overlap = cluster::maximum(audit(state_.spec, *own_, choice_.threads));
  state_.swarm = cluster::gather(state_.finished ? own_ : std::make_shared<Swarm>(*own_));
}

// A box that keeps meeting its limits would bias the means. The burn-in may brush them on its way.
void CaseRun::download() {
  engine_->download();
  if (!state_.spec.pressure) return;
  Swarm::AllBoxMoves moves = own_->box_moves();
  for (std::uint64_t* count : {&moves.made, &moves.too_small, &moves.too_large})
    *count = cluster::total(*count);
  check_room_of_box(
      state_.spec, moves,
      is_burning() ? 0.3 * static_cast<double>(moves.made) : harmless_refusals(moves));
}

double CaseRun::events_in(double burn_legs, double legs) const {
  const double ticks = burn_legs * static_cast<double>(plan_.burn_leg_ticks) +
                       legs * static_cast<double>(plan_.leg_ticks);
  return ticks * events_per_tick(state_.spec, plan_.collision_rate) * replicas_;
}

double CaseRun::events_done() const {
  return events_in(static_cast<double>(state_.burn_legs), static_cast<double>(state_.legs));
}

double CaseRun::sweeps_in_all() const {
  auto samples =
      static_cast<double>(state_.samples_wanted().value_or(next_check(state_.samples())));
  if (!state_.spec.sweeps) {
    samples = std::max(samples,
                       samples_forecast_ > 0
                           ? samples_forecast_
                           : forecast_sweeps(state_.spec, plan_, state_.replicas) / plan_.interval);
  }
  return state_.spec.sweeps.value_or(samples * plan_.interval);
}

double CaseRun::events_in_all() const {
  const double samples = std::max(1.0, std::round(sweeps_in_all() / plan_.interval));
  return events_in(static_cast<double>(plan_.burn_legs),
                   samples * static_cast<double>(plan_.legs_per_sample) +
                       static_cast<double>(state_.extra_legs));
}

void discard_samples(CaseState& state, const Swarm* sampled) {
  if (!state.plan || state.legs == 0) return;
  if (sampled != nullptr) state.swarm = afresh(state, *state.plan, *sampled);
  state.discarded_sweeps += state.sweeps_done();
  state.plan->burn_in += state.sweeps_done();
  state.legs = state.astray_samples = 0;
  state.seconds = 0;
  state.finished = state.keeps_samples = false;
}

double audit(const Spec& spec, const Swarm& swarm, int threads) {
  const Params params = params_of(spec);
  std::vector<Overlap> overlaps(swarm.range.count);
  std::vector<double> bonds(swarm.range.count);
  parallel_for_nested(swarm.range.count, threads, [&](std::size_t index, int own_threads) {
    overlaps[index] = worst_overlap(params, swarm.positions_of(index), own_threads);
    bonds[index] = worst_bond(params, swarm.positions_of(index));
  });
  const double limit = largest_overlap(spec);
  double worst = 0;
  for (std::size_t index = 0; index < overlaps.size(); ++index) {
    const Overlap& overlap = overlaps[index];
    worst = std::max(worst, overlap.depth);
    if (std::max(overlap.depth, bonds[index]) <= limit) continue;
    throw OverlapFound(
        "{}: in replica {}, {} by {:.3g} radii, and the limit is {:g}. That is a fault in the "
        "program or the hardware, and this state was not saved. Run `chainswarm validate`.",
        describe(spec), swarm.range.first + index,
        overlap.depth > limit
            ? (overlap.first == overlap.second
                   ? fmt::format("site {} is in a wall", overlap.first)
                   : fmt::format("sites {} and {} overlap", overlap.first, overlap.second))
            : "a particle is out of shape",
        std::max(overlap.depth, bonds[index]), limit);
  }
  return worst;
}

}  // namespace chainswarm
