// What a case's own thread does for a campaign. It makes all the calls to MPI.
#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/run/campaign.hpp"
#include "host/run/pilot.hpp"

namespace chainswarm {
namespace {

bool on_any_rank(bool truth) { return cluster::maximum(truth ? 1 : 0) > 0; }

double seconds_beside_sampling(const Activity& activity) {
  double seconds = 0;
  for (const Phase phase : {Phase::kPilot, Phase::kStarts, Phase::kSaving})
    seconds += activity.seconds[static_cast<int>(phase)];
  return seconds;
}

}  // namespace

Campaign::Outcome Campaign::carry_out(Task& task) {
  const std::size_t index = task.index;
  const EngineChoice& choice = choices_[index];
  const double overhead_before = seconds_beside_sampling(*choice.activity);
  CaseState state = ledger_->whole(index);
  std::shared_ptr<Swarm> own = cluster::scatter(std::exchange(state.swarm, nullptr), state.range(),
                                                state.spec.replicas_together());
  std::unique_ptr<RunningCase> run;
  Outcome outcome = Outcome::kGaveWay;
  try {
    choice.activity->check_in();
    std::optional<HeadStart> head_start;
    if (state.plan || prepare(task, state, head_start))
      run = begin_case(state, std::move(own), choice, head_start);
  } catch (const Stopped&) {
    outcome = Outcome::kStopped;
  }
  if (on_any_rank(outcome == Outcome::kStopped)) {
    outcome = Outcome::kStopped;
  } else if (run) {
    outcome = sample(index, state, *run);
  }
  choice.activity->enter(Phase::kSaving);
  const std::scoped_lock lock(lock_);
  if (run) choices_[index].team = run->choice().team;
  schedule_.note_overhead(seconds_beside_sampling(*choice.activity) - overhead_before);
  return outcome;
}

// Runs the pilot. Returns false if the case turns out so dear that others should go first.
bool Campaign::prepare(Task& task, CaseState& state, std::optional<HeadStart>& head_start) {
  const EngineChoice& choice = choices_[task.index];
  Activity& activity = *choice.activity;
  // Ranks could not agree on when to pause.
  if (cluster::place().size == 1) activity.give_way = [&] { pause_if_in_the_way(task, state); };
  try {
    head_start = run_pilot(state, choice);
  } catch (const Stopped&) {
    // So that the next job begins with other cases.
    activity.enter(Phase::kPilot);
    state.lost_pilot_seconds += cluster::place().size == 1 ? activity.seconds.front() : 0;
    if (activity.seconds.front() > 0.1) ledger_->publish(task.index, state);
    throw;
  }
  activity.give_way = nullptr;
  state.lost_pilot_seconds = 0;
  check_fits(state, choice);
  ledger_->publish(task.index, state);
  check_disk(task.index, state);
  const std::scoped_lock lock(lock_);
  schedule_.note_state(task.index, state);
  return !schedule_.is_in_the_way(task.index);
}

void Campaign::pause_if_in_the_way(Task& task, const CaseState& state) {
  if (task.turn.seconds() < std::min(1.0, options_.walltime.value_or(4) / 4)) return;
  Activity& activity = *choices_[task.index].activity;
  activity.pause([&] {
    CaseState so_far = state;
    so_far.lost_pilot_seconds += activity.seconds.front();
    std::unique_lock lock(lock_);
    schedule_.note_state(task.index, so_far);
    if (stop_requested() || activity.is_dropped || !schedule_.is_in_the_way(task.index)) return;
    task.is_paused = true;
    schedule_.set_waiting(task.index, true);
    news_.notify_all();
    news_.wait(lock, [&] { return !task.is_paused; });
  });
  task.turn = {};
}

Campaign::Outcome Campaign::sample(std::size_t index, CaseState& state, RunningCase& run) {
  const Activity& activity = *choices_[index].activity;
  const double slice = std::min({0.4, ledger_->period(), options_.walltime.value_or(4) / 4});
  const double weight = work_of_event(state.spec);
  Stopwatch since_published;
  while (true) {
    const double before = run.events_done();
    const Stopwatch watch;
    run.work(slice);
    std::unique_lock lock(lock_);
    const double done = run.events_done();
    schedule_.note_sampling(index, weight * std::max(0.0, done - before),
                            weight * (run.events_in_all() - done), watch.seconds());
    const bool is_in_the_way = schedule_.is_in_the_way(index);
    lock.unlock();
    news_.notify_all();

    const bool is_stopped = on_any_rank(stop_requested() || activity.is_dropped);
    const bool must_leave = is_stopped || on_any_rank(is_in_the_way);
    if (!run.is_over() && !must_leave &&
        !(saves_ && on_any_rank(since_published.seconds() > ledger_->period())))
      continue;
    run.collect();
    if (run.is_over()) {
      ledger_->publish_ended(index, std::move(state));
      return Outcome::kEnded;
    }
    ledger_->publish(index, state);
    if (must_leave) return is_stopped ? Outcome::kStopped : Outcome::kGaveWay;
    state.swarm = nullptr;
    since_published = {};
  }
}

// The whole file is written beside the one before it, or beside its parts.
void Campaign::check_disk(std::size_t index, const CaseState& state) {
  const Footprint footprint = footprint_of(state, choices_[index]);
  const std::scoped_lock lock(lock_);
  disk_bytes_ += footprint.disk - std::exchange(footprints_[index], footprint).disk;
  if (output_ == nullptr || 2 * disk_bytes_ <= disk_room_) return;
  disk_room_ = output_->free_bytes() + ledger_->bytes_on_disk();
  if (2 * disk_bytes_ <= disk_room_) return;
  throw InputError(
      "{} and its checkpoints need {} or more, and the disk has {}. Make room, or lower series, "
      "trajectory or replicas.",
      output_->path().string(), bytes_text(2 * disk_bytes_), bytes_text(disk_room_));
}

}  // namespace chainswarm
