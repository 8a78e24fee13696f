#include "host/run/schedule.hpp"

#include "host/model/lattices.hpp"
#include "host/results/astray.hpp"

namespace chainswarm {
namespace {

constexpr double kWorkOfSecond = 2e7;  // on a core or two

// It need only put the cases in about the right order.
Plan guessed_plan(const Spec& spec) {
  const double crowding = effective_density(spec) / freezing_density(spec.dimensions());
  Plan plan;
  plan.pilot_tau = std::sqrt(spec.particles) * (1 + 10 * std::pow(std::min(crowding, 1.1), 16)) *
                   (would_freeze(spec) ? 10 : 1);
  plan.pilot_cost = 2.0 / spec.particles;
  plan.interval = spec.interval.value_or(1);
  plan.burn_in = spec.burn_in.value_or(100 + 10 * plan.pilot_tau);
  return plan;
}

}  // namespace

double work_of_event(const Spec& spec) {
  return (spec.soft() ? 3 : 1) * (spec.dimensions() == 3 ? 1.5 : 1) * spec.sites_per_particle();
}

Load load_of(const CaseState& state) {
  const Spec& spec = state.spec;
  const Plan plan = state.plan ? *state.plan : guessed_plan(spec);
  const double burnt = plan.burn_legs > 0 ? static_cast<double>(state.burn_legs) /
                                                static_cast<double>(plan.burn_legs)
                                          : 0;
  const double done = state.sweeps_done();
  const double sweeps =
      (1 - burnt) * plan.burn_in +
      std::max(forecast_sweeps(spec, plan, state.replicas) - done, spec.sweeps ? 0 : done / 4);
  // A pilot's next round is four times as long as its last.
  return {sweeps * spec.particles * state.range().count * work_of_event(spec) +
              4 * state.lost_pilot_seconds * kWorkOfSecond,
          !state.plan && state.lost_pilot_seconds == 0,
          state.astray_samples > 0 || !plan.unsettled.empty()};
}

void Schedule::add(std::size_t index, const CaseState& state, Queue queue) {
  const Load load = load_of(state);
  open_.emplace(index, Entry{load, load.is_guess ? load.work : 0, queue});
}

bool Schedule::has_waiting() const {
  return std::ranges::any_of(open_, [](const auto& item) { return item.second.is_waiting; });
}

double Schedule::work_of(const Entry& entry) const {
  return entry.load.work * (entry.load.is_guess ? correction_ : 1);
}

std::optional<std::size_t> Schedule::next(Queue queue,
                                          const std::function<bool(std::size_t)>& may) const {
  std::optional<std::tuple<bool, double, std::size_t>> best;
  for (const auto& [index, entry] : open_) {
    if (!entry.is_waiting || entry.queue != queue) continue;
    const std::tuple rank{entry.load.is_troubled, work_of(entry), index};
    if ((!best || rank < *best) && may(index)) best = rank;
  }
  return best ? std::optional(std::get<2>(*best)) : std::nullopt;
}

bool Schedule::is_in_the_way(std::size_t index) const {
  const Entry& own = open_.at(index);
  if (!own.load.is_troubled && own.load.work < 2 * kWorkOfSecond) return false;
  const auto first = next(own.queue, [](std::size_t /*index*/) { return true; });
  if (!first) return false;
  const Entry& other = open_.at(*first);
  if (own.load.is_troubled != other.load.is_troubled) return own.load.is_troubled;
  return work_of(own) > 4 * work_of(other);
}

void Schedule::note_state(std::size_t index, const CaseState& state) {
  Entry& entry = open_.at(index);
  entry.load = load_of(state);
  if (!state.plan || entry.guess == 0 || entry.load.is_troubled) return;
  // A geometric mean, which begins with one guess that was right, so that no case vouches for
  // itself.
  const double ratio = entry.load.work / std::exchange(entry.guess, 0);
  ++planned_;
  correction_ *= std::pow(ratio / correction_, 1 / (planned_ + 1));
}

void Schedule::note_sampling(std::size_t index, double work_done, double work_left,
                             double seconds) {
  open_.at(index).load.work = work_left;
  work_done_ += work_done;
  sampling_seconds_ += seconds;
}

std::optional<double> Schedule::seconds_left() const {
  if (open_.empty()) return 0;
  if (work_done_ <= 0) return std::nullopt;
  const double overhead = overhead_seconds_ / std::max(1.0, planned_);
  double seconds = 0;
  for (const auto& [index, entry] : open_)
    seconds += work_of(entry) * sampling_seconds_ / work_done_ + (entry.guess > 0 ? overhead : 0);
  const double side_by_side = (sampling_seconds_ + overhead_seconds_) / since_start_.seconds();
  return seconds / std::max(1.0, side_by_side);
}

}  // namespace chainswarm
