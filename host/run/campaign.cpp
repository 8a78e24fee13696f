// What the caller's thread does for a campaign. campaign_task.cpp has what a case's thread does.
#include "host/run/campaign.hpp"

#include <iostream>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/model/tiles.hpp"
#include "host/results/astray.hpp"
#include "host/run/assignment.hpp"
#include "host/run/pilot.hpp"
#include "host/run/ranks_agree.hpp"
#include "host/run/starts.hpp"

namespace chainswarm {
namespace {

constexpr int kMostPaused = 32;  // each keeps its thread and its pilot's replicas

// For the exception in flight.
void abandon_all() {
  try {
    throw;
  } catch (const std::exception& error) {
    std::cerr << std::string("error: ") + error.what() + '\n';
    cluster::abandon(dynamic_cast<const InputError*>(&error) != nullptr ? kBadInput : kFailed);
  }
}

}  // namespace

Campaign::Campaign(std::vector<CaseState> cases, FileHeader header, RunOptions options,
                   std::optional<Earlier> earlier, bool quiet)
    : cases_(std::move(cases)),
      header_(std::move(header)),
      options_(std::move(options)),
      earlier_(std::move(earlier)),
      progress_(quiet) {
  // Only the root reads the replicas. Another node's open file would go stale at a checkpoint.
  if (!cluster::is_root()) earlier_.reset();
  if (cluster::place().size > 1) check_ranks_agree(cases_, options_);
  header_.cases = cases_.size();
  std::set<std::string> packable;
  for (CaseState& state : cases_) {
    const Spec& spec = state.spec;
    state.shard = header_.shard;
    if (header_.shard.count > 1 && (!spec.replicas || !spec.sweeps)) {
      throw InputError(
          "shard needs replicas and sweeps, so that all shards agree on them. --dry-run without "
          "shard suggests values.");
    }
    choices_.push_back(assign_engine(state, options_.gpus));
    if (!is_to_run(cases_, choices_.size() - 1, options_)) continue;
    check_fits(state, choices_.back());
    const std::string doubt = doubt_about_target(spec);
    if (!doubt.empty() && cluster::is_root() && notes_given_.insert(doubt).second)
      std::cerr << "note: " + doubt + '\n';
    const std::string system =
        fmt::format("{} {} {} {} {} {} {} {} {} {}", spec.shape->name, name_of(spec.walls),
                    text_of(spec.pair_diameters), text_of(spec.outline()), spec.content(),
                    spec.particles, spec.density, spec.aspect, spec.core_diameter(), spec.start);
    if (!state.plan && packable.insert(system).second) check_packable(spec);
  }
  share_out(cases_, options_, choices_);
}

std::map<std::size_t, Forecast> Campaign::dry_run() const {
  std::map<std::size_t, Forecast> cases;
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    if (is_to_run(cases_, index, options_))
      cases.emplace(index, forecast(cases_[index], choices_[index]));
  }
  return cases;
}

bool Campaign::run(const OutputFile* output, bool saves) {
  output_ = output;
  saves_ = saves;
  const bool makes_file =
      output != nullptr && !earlier_ && !std::filesystem::exists(output->path());
  ledger_ = std::make_unique<Ledger>(cases_, header_, output, std::exchange(earlier_, {}),
                                     options_.checkpoint);
  if (output != nullptr) disk_room_ = output->free_bytes() + ledger_->bytes_on_disk();
  footprints_.resize(cases_.size());
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    cases_[index].swarm = nullptr;
    if (!is_to_run(cases_, index, options_)) continue;
    // Under MPI, all ranks keep to one order.
    const bool is_on_card = cluster::place().size == 1 && choices_[index].id == EngineId::kCuda;
    schedule_.add(index, cases_[index], is_on_card ? 1 : 0);
    ++to_run_;
  }
  for (std::size_t index = 0; index < cases_.size() && to_run_ > 0; ++index)
    check_disk(index, cases_[index]);
  if (output != nullptr) live_.emplace(output->path());
  ledger_->begin_saving(to_run_);

  for (bool going = true; !tasks_.empty() || (going && schedule_.has_waiting());) {
    try {
      going ? admit_some() : wake([](const Task& /*task*/) { return true; });
      face_outwards();
      going = reap() && going;
      ledger_->rethrow_failure();
    } catch (...) {
      note_failure();
      going = false;
    }
  }
  request_stop(false);
  close();
  // A file with nothing in it is not kept.
  if (failure_ && makes_file &&
      std::ranges::all_of(ledger_->overview().statuses,
                          [](const std::string& status) { return status == "pending"; }))
    std::filesystem::remove(output->path());
  if (failure_) std::rethrow_exception(failure_);
  return ended_ == to_run_;
}

// What has been sampled is kept, whatever went wrong, unless a self-check doubts it. Cases that
// passed their own checks go back too, since those saw only some of their replicas.
void Campaign::close() {
  ledger_->stop_saving();
  for (std::size_t index = 0; index < cases_.size() && suspect_; ++index) {
    if (suspect_ == Mismatch::Suspect::kCores || choices_[index].id == EngineId::kCuda)
      ledger_->forget_unsaved_work(index);
  }
  const bool is_complete = (ended_ == to_run_ && options_.wants_no_others) ||
                           std::ranges::none_of(ledger_->overview().statuses, is_waiting);
  if (to_run_ > 0) ledger_->note_time_left(schedule_.seconds_left());
  // Copying a large sweep into one file takes long, and the run must not seem dead meanwhile.
  auto closing = std::async(failure_ ? std::launch::deferred : std::launch::async,
                            [&] { ledger_->close(is_complete); });
  while (closing.wait_for(std::chrono::seconds(1)) == std::future_status::timeout) {
    if (live_) live_->tell({ledger_->overview()});
  }
  live_.reset();
  closing.get();
}

// For the exception in flight. The first is the one to report, unless a self-check fails later.
void Campaign::note_failure() {
  // The other ranks cannot be told, and may be waiting in a collective.
  if (cluster::place().size > 1) abandon_all();
  request_stop(true);
  ledger_->stop_saving();
  try {
    throw;
  } catch (const Mismatch& mismatch) {
    if (suspect_ == Mismatch::Suspect::kCores) return;
    suspect_ = mismatch.suspect;
    failure_ = std::current_exception();
  } catch (...) {
    if (!failure_) failure_ = std::current_exception();
  }
}

void Campaign::admit_some() {
  for (const Schedule::Queue queue : {0, 1}) {
    while (true) {
      std::unique_lock lock(lock_);
      const auto is_paused = [&](std::size_t index) {
        return std::ranges::count(tasks_, index, &Task::index) > 0;
      };
      const bool may_begin =
          std::ranges::count(tasks_, true, &Task::is_paused) < kMostPaused && !ledger_->is_behind();
      const auto next =
          schedule_.next(queue, [&](std::size_t index) { return may_begin || is_paused(index); });
      if (!next || !has_room_for(*next)) break;
      const bool has_thread = is_paused(*next);
      lock.unlock();
      has_thread ? wake([&](const Task& task) { return task.index == *next; }) : admit(*next);
    }
  }
}

// The cores take one case at a time. Cases share a GPU, each on its own stream, until they could
// fill it twice over: some of them are always in a pilot, or on the host.
bool Campaign::has_room_for(std::size_t index) const {
  const EngineChoice& choice = choices_[index];
  if (std::ranges::all_of(tasks_, &Task::is_paused)) return true;
  if (cluster::place().size > 1) return false;
  const bool on_card = choice.id == EngineId::kCuda;
  std::uint64_t alike = 0;
  std::uint64_t replicas = 0;
  Footprint in_all = footprints_[index];
  for (const Task& task : tasks_) {
    if (task.is_paused) continue;
    const EngineChoice& other = choices_[task.index];
    in_all.device += footprints_[task.index].device;
    in_all.memory += footprints_[task.index].memory;
    if ((other.id == EngineId::kCuda) != on_card) continue;
    ++alike;
    if (other.activity->phase != Phase::kPilot)
      replicas +=
          std::uint64_t{cases_[task.index].range().count} * tile_count(cases_[task.index].spec);
  }
  if (in_all.memory >= available_memory_bytes() / 2) return false;
  if (alike == 0) return true;
  return on_card && alike < kMostCasesOnCard &&
         (alike == 1 || replicas < 2 * std::uint64_t{choice.capacity()}) &&
         in_all.device < 0.25 * static_cast<double>(choice.gpus.front().memory_bytes);
}

void Campaign::admit(std::size_t index) {
  EngineChoice& choice = choices_[index];
  choice.activity->begin();
  // Even under --quiet, and from every rank: the user is paying for that card.
  if (!choice.why_no_gpu.empty() && notes_given_.insert(choice.why_no_gpu).second)
    std::cerr << "note: " + choice.why_no_gpu + ".\n";
  progress_.say(fmt::format("case {} of 0-{}: {}; {} replicas on {}", index, cases_.size() - 1,
                            describe(cases_[index].spec), cases_[index].range().count,
                            choice.description()));
  const std::scoped_lock lock(lock_);
  // It joins the others only once it has a thread, or they would wait for it for ever.
  std::list<Task> fresh;
  Task& task = fresh.emplace_back(Task{index});
  task.outcome = std::async(std::launch::async, [this, &task] {
    const std::unique_ptr<Task, std::function<void(Task*)>> on_leaving(&task, [this](Task* done) {
      choices_[done->index].activity->give_way = nullptr;
      const std::scoped_lock held(lock_);
      done->has_left = true;
      news_.notify_all();
    });
    return carry_out(task);
  });
  schedule_.set_waiting(index, false);
  tasks_.splice(tasks_.end(), fresh);
}

void Campaign::wake(const std::function<bool(const Task&)>& is_chosen) {
  const std::scoped_lock lock(lock_);
  for (Task& task : tasks_) {
    if (!task.is_paused || !is_chosen(task)) continue;
    task.is_paused = false;
    schedule_.set_waiting(task.index, false);
  }
  news_.notify_all();
}

// Waits for news, and takes leave of a case that has left. Returns false if a stop made it leave.
bool Campaign::reap() {
  std::unique_lock lock(lock_);
  if (std::ranges::none_of(tasks_, &Task::has_left))
    news_.wait_for(lock, std::chrono::milliseconds(tasks_.empty() ? 10 : 250));
  const auto left = std::ranges::find(tasks_, true, &Task::has_left);
  std::list<Task> leaving;
  if (left != tasks_.end()) leaving.splice(leaving.end(), tasks_, left);
  lock.unlock();
  show_progress();
  if (leaving.empty()) return true;

  const std::size_t index = leaving.front().index;
  const Outcome outcome = leaving.front().outcome.get();
  lock.lock();
  schedule_.set_waiting(index, true);
  if (outcome == Outcome::kEnded) {
    schedule_.remove(index);
    ++ended_;
  }
  lock.unlock();
  if (!choices_[index].activity->is_dropped) return outcome != Outcome::kStopped;
  drop(index);
  return true;
}

void Campaign::show_progress() {
  std::unique_lock lock(lock_);
  std::optional<std::size_t> shown;
  std::vector<std::string> notes;
  for (const Task& task : tasks_) {
    if (!shown && !task.is_paused) shown = task.index;
    if (choices_[task.index].activity->has_parted)
      notes.push_back(fmt::format("note: case {}: the replicas have parted ways. {}", task.index,
                                  remedy_for_slowness(cases_[task.index].spec)));
  }
  const std::optional<double> seconds_left = schedule_.seconds_left();
  lock.unlock();
  for (const std::string& note : notes) {
    if (notes_given_.insert(note).second) progress_.say(note);
  }
  ledger_->note_time_left(seconds_left);
  if (to_run_ > 1) progress_.show_sweep(ended_, to_run_, seconds_left);
  if (shown) progress_.show(fmt::format("case {}", *shown), *choices_[*shown].activity);
}

void Campaign::face_outwards() {
  if (!live_ || (since_told_ && since_told_->seconds() < 1)) return;
  since_told_.emplace();
  if (cluster::place().size == 1) {
    for (const std::size_t index : live_->take_drops(cases_.size())) drop(index);
  }
  LiveStatus status{ledger_->overview(), Json::array(), cluster::place().size};
  {
    const std::scoped_lock lock(lock_);
    for (const Task& task : tasks_) {
      const Activity& activity = *choices_[task.index].activity;
      if (task.is_paused) continue;
      status.running.push_back({{"case", task.index},
                                {"phase", activity.phase_name()},
                                {"share", activity.share_done()}});
    }
  }
  live_->tell(status);
}

// A case that has a thread is dropped once that has left.
void Campaign::drop(std::size_t index) {
  if (std::ranges::count(tasks_, index, &Task::index) > 0) {
    choices_[index].activity->is_dropped = true;
    wake([&](const Task& task) { return task.index == index; });
    return;
  }
  {
    const std::scoped_lock lock(lock_);
    if (schedule_.remove(index)) --to_run_;
  }
  ledger_->drop(index);
}

std::vector<Report> Campaign::reports() const {
  std::vector<Report> all;
  for (std::size_t index = 0; index < cases_.size(); ++index) all.push_back(ledger_->report(index));
  return all;
}

Json Campaign::timings() const {
  Json cases = Json::array();
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    PhaseSeconds seconds = choices_[index].activity->seconds;
    seconds.back() += ledger_->writing_seconds(index);
    Json& entry = cases.emplace_back(Json{{"engine", choices_[index].description()}});
    entry["writing_seconds"] = ledger_->writing_seconds(index);
    entry["pilot_engine"] = pilot_engine(cases_[index].spec, choices_[index]).description();
    if (!choices_[index].why_no_gpu.empty()) entry["why_no_gpu"] = choices_[index].why_no_gpu;
    for (std::size_t phase = 0; phase < seconds.size(); ++phase)
      entry["seconds"][kPhaseNames[phase]] = seconds[phase];
  }
  return cases;
}

}  // namespace chainswarm
