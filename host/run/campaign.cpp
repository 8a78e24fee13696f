#include "host/run/campaign.hpp"

#include <deque>
#include <iostream>
#include <set>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/base/hash.hpp"
#include "host/model/tiles.hpp"
#include "host/results/astray.hpp"
#include "host/results/views.hpp"
#include "host/results/withholding.hpp"
#include "host/run/assignment.hpp"
#include "host/run/pilot.hpp"
#include "host/run/starts.hpp"

namespace chainswarm {
namespace {

bool on_any_rank(bool truth) { return cluster::maximum(truth ? 1 : 0) > 0; }

// For the exception in flight.
void abandon_all() {
  try {
    throw;
  } catch (const std::exception& error) {
    std::cerr << std::string("error: ") + error.what() + '\n';
    cluster::abandon(dynamic_cast<const InputError*>(&error) != nullptr ? kBadInput : kFailed);
  }
}

// Ranks that were given different input would mix their replicas under the root's label.
void check_ranks_agree(const std::vector<CaseState>& cases, const FileHeader& header,
                       const RunOptions& options) {
  Json own{{"the number of cases", cases.size()},
           {"shard", fmt::format("{}/{}", header.shard.index, header.shard.count)},
           {"--case", options.only_case.value_or(cases.size())},
           {"-o or --dry-run", options.destination}};
  for (std::size_t index = 0; index < cases.size(); ++index) {
    const Spec& spec = cases[index].spec;
    Json config = config_of(spec);
    Hash hash;
    for (const std::uint32_t word :
         spec.start_frames ? *spec.start_frames : std::vector<std::uint32_t>{})
      hash.add(word);
    config["start"] = hash.value();
    config["progress"] = cases[index].burn_legs + cases[index].legs;
    for (const auto& [key, value] : config.items())
      own[fmt::format("{} of case {}", key, index)] = value;
  }
  Json roots = Json::parse(cluster::broadcast(to_text(own)));
  own = Json::parse(to_text(own));
  for (const Json& both : {roots, own}) {
    for (const auto& item : both.items()) {
      if (own[item.key()] == roots[item.key()]) continue;
      throw InputError(
          "ranks 0 and {} differ in {} ({} and {}). Give every rank the same input; for shards, "
          "start one job each.",
          cluster::place().rank, item.key(), to_text(roots[item.key()]), to_text(own[item.key()]));
    }
  }
  cluster::maximum(0);  // the root writes nothing until all have agreed
}

}  // namespace

Campaign::Campaign(std::vector<CaseState> cases, FileHeader header, RunOptions options,
                   std::optional<ResultReader> earlier, bool quiet)
    : header_(std::move(header)),
      options_(std::move(options)),
      summaries_(cases.size()),
      writing_seconds_(cases.size()),
      saved_(std::move(earlier)),
      progress_(quiet),
      cases_(std::move(cases)) {
  // Only the root reads the replicas. Another node's open file would go stale at a checkpoint.
  if (!cluster::is_root()) saved_.reset();
  if (cluster::place().size > 1) check_ranks_agree(cases_, header_, options_);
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
    if (state.finished) continue;
    check_fits(state, choices_.back());
    const std::string doubt = doubt_about_target(spec);
    if (!doubt.empty() && cluster::is_root() && notes_given_.insert(doubt).second)
      std::cerr << "note: " + doubt + '\n';
    const std::string system =
        fmt::format("{} {} {} {} {} {} {} {} {} {}", spec.shape->name, name_of(spec.walls),
                    text_of(spec.pair_diameters), text_of(spec.body()), spec.content(),
                    spec.particles, spec.density, spec.aspect, spec.core_diameter(), spec.start);
    if (!state.plan && packable.insert(system).second) check_packable(spec);
  }
  share_out(cases_, options_, choices_);
}

std::vector<Forecast> Campaign::dry_run() const {
  std::vector<Forecast> cases;
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    cases.push_back(forecast(cases_[index], choices_[index]));
  }
  return cases;
}

bool Campaign::run(const ResultWriter* writer, bool saves) {
  writer_ = writer;
  saves_ = saves;
  spares_old_file_ = is_new_ && writer != nullptr && std::filesystem::exists(writer->path());
  last_saved_ = cases_;
  check_disk();
  checkpoint();
  bool going = true;
  // The cores and the cards each take their cases in order. Under MPI, all ranks keep to one order.
  std::array<std::deque<std::size_t>, 2> queues;
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    if (is_to_run(cases_, index, options_))
      queues[cluster::place().size == 1 && choices_[index].id == EngineId::kCuda ? 1 : 0].push_back(
          index);
  }
  while ((going && !(queues[0].empty() && queues[1].empty())) || !tasks_.empty()) {
    try {
      for (std::deque<std::size_t>& queue : queues) {
        for (; going && !queue.empty() && has_room_for(queue.front()); queue.pop_front())
          admit(queue.front());
      }
      going = reap() && going;
      const double unsaved = [&] {
        const std::scoped_lock lock(lock_);
        return unsaved_bytes_;
      }();
      if (!failure_ && unsaved > 0 &&
          (since_checkpoint_.seconds() > 0.9 * period() || unsaved > available_memory_bytes() / 16))
        checkpoint();
    } catch (...) {
      // The other ranks cannot be told, and may be waiting in a collective.
      if (cluster::place().size > 1) abandon_all();
      note_failure();
      request_stop(true);
      going = false;
    }
  }
  request_stop(false);
  if (suspect_) forget_unsaved_work_of(*suspect_);
  // What has been sampled is kept, whatever went wrong. A file with nothing in it is not.
  if (failure_ && is_new_ && std::ranges::none_of(cases_, &CaseState::has_begun)) {
    if (writer_ != nullptr && !spares_old_file_) std::filesystem::remove(writer_->path());
  } else if (unsaved_bytes_ > 0) {
    checkpoint();
  }
  if (failure_) std::rethrow_exception(failure_);
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    if (is_to_run(cases_, index, options_)) return false;
  }
  return true;
}

// For the exception in flight. The first is the one to report, unless a self-check fails later.
void Campaign::note_failure() {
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

// Cases that passed their own checks go back too, since those saw only some of their replicas. So
// does a plan that nothing has been run on, whose pilot no check has vouched for.
void Campaign::forget_unsaved_work_of(Mismatch::Suspect suspect) {
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    if (suspect == Mismatch::Suspect::kCard && choices_[index].id != EngineId::kCuda) continue;
    cases_[index] = last_saved_[index];
    summaries_[index] = nullptr;
    if (!cases_[index].has_begun()) cases_[index].plan.reset();
  }
  unsaved_bytes_ += 1;
}

// The cores take one case at a time. Cases share a GPU, each on its own stream, until they could
// fill it twice over: some of them are always in a pilot, or on the host.
bool Campaign::has_room_for(std::size_t index) const {
  const EngineChoice& choice = choices_[index];
  if (tasks_.empty()) return true;
  if (cluster::place().size > 1) return false;
  const std::scoped_lock lock(lock_);
  const bool on_card = choice.id == EngineId::kCuda;
  std::uint64_t alike = 0;
  std::uint64_t replicas = 0;
  Footprint in_all = footprint_of(cases_[index], choice);
  for (const Task& task : tasks_) {
    const EngineChoice& other = choices_[task.index];
    const Footprint footprint = footprint_of(cases_[task.index], other);
    in_all.device += footprint.device;
    in_all.memory += footprint.memory;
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
  choice.activity = std::make_shared<Activity>();
  // Even under --quiet, and from every rank: the user is paying for that card.
  if (!choice.why_no_gpu.empty() && notes_given_.insert(choice.why_no_gpu).second)
    std::cerr << "note: " + choice.why_no_gpu + ".\n";
  progress_.say(fmt::format("case {} of 0-{}: {}; {} replicas on {}", index, cases_.size() - 1,
                            describe(cases_[index].spec), cases_[index].range().count,
                            choice.description()));
  CaseState state = loaded(cases_[index], index);
  const std::scoped_lock lock(lock_);
  // It joins the others only once it has a thread, or they would wait for it for ever.
  std::list<Task> fresh;
  Task& task = fresh.emplace_back(Task{index});
  task.finished = std::async(std::launch::async, [this, &task, own = std::move(state)]() mutable {
    const std::unique_ptr<Task, std::function<void(Task*)>> on_leaving(&task, [this](Task* done) {
      const std::scoped_lock held(lock_);
      done->ended = true;
      news_.notify_one();
    });
    return carry_out(task.index, std::move(own));
  });
  tasks_.splice(tasks_.end(), fresh);
}

// On the case's own thread, which makes all the calls to MPI. Returns false if a stop came first.
bool Campaign::carry_out(std::size_t index, CaseState state) {
  const EngineChoice& choice = choices_[index];
  std::shared_ptr<Swarm> own = cluster::scatter(std::exchange(state.swarm, nullptr), state.range());
  std::optional<CaseRun> run;
  try {
    throw_if_stopped();
    if (!state.plan) {
      Spec sized = state.spec;
      sized.replicas = state.replicas;
      state.plan = make_plan(sized, choice);
      check_fits(state, choice);
      publish(index, state);
      check_disk();
    }
    run.emplace(state, std::move(own), choice);
  } catch (const Stopped&) {
    run.reset();
  }
  if (on_any_rank(!run) || !run) return false;

  const double slice = std::min({0.4, period(), options_.walltime.value_or(4) / 4});
  Stopwatch since_published;
  bool stopped = false;
  while (!run->is_over() && !stopped) {
    run->work(slice);
    news_.notify_one();
    stopped = on_any_rank(stop_requested());
    if (!run->is_over() && !stopped &&
        !(saves_ && on_any_rank(since_published.seconds() > period())))
      continue;
    run->collect();
    if (run->is_over() && cluster::is_root())
      summaries_[index] = summary_json(state, summarise(state));
    if (state.finished && !saves_ && !(cluster::is_root() && withholds_a_mean(summaries_[index])))
      state.swarm = nullptr;
    publish(index, state);
    state.swarm = nullptr;
    since_published = {};
  }
  choice.activity->enter(Phase::kSaving);
  const std::scoped_lock lock(lock_);
  choices_[index].team = run->choice().team;
  return run->is_over();
}

void Campaign::publish(std::size_t index, const CaseState& state) {
  const std::scoped_lock lock(lock_);
  cases_[index] = state;
  unsaved_bytes_ += 2e6 + (state.finished ? footprint_of(state, choices_[index]).disk : 0);
  news_.notify_one();
}

// Waits for news, and takes leave of the cases that have ended. Returns false if one was stopped.
bool Campaign::reap() {
  if (tasks_.empty()) return true;
  std::unique_lock lock(lock_);
  if (std::ranges::none_of(tasks_, &Task::ended))
    news_.wait_for(lock, std::chrono::milliseconds(250));
  const auto ended = std::ranges::find(tasks_, true, &Task::ended);
  std::list<Task> leaving;
  if (ended != tasks_.end()) leaving.splice(leaving.end(), tasks_, ended);
  for (const Task& task : tasks_) {
    if (!choices_[task.index].activity->has_parted) continue;
    const std::string note = fmt::format("note: case {}: the replicas have parted ways. {}",
                                         task.index, remedy_for_slowness(cases_[task.index].spec));
    if (notes_given_.insert(note).second) progress_.say(note);
  }
  lock.unlock();
  if (!leaving.empty()) return leaving.front().finished.get();
  progress_.show(fmt::format("case {}", tasks_.front().index),
                 *choices_[tasks_.front().index].activity);
  return true;
}

// Left to itself, the period grows with the file, so that saving stays under 2% of the time.
double Campaign::period() const {
  return options_.checkpoint.value_or(std::max(60.0, 70 * checkpoint_cost_));
}

void Campaign::checkpoint() {
  const Stopwatch watch;
  std::unique_lock lock(lock_);
  const std::vector<CaseState> published = cases_;
  unsaved_bytes_ = 0;
  lock.unlock();
  since_checkpoint_ = {};
  const auto has_samples = [](const CaseState& state) { return state.samples() > 0; };
  if (writer_ == nullptr || (spares_old_file_ && std::ranges::none_of(published, has_samples)))
    return;
  writer_->write(
      header_, [&](std::size_t index) { return loaded(published[index], index); }, write_views,
      saved_.has_value());
  spares_old_file_ = false;
  saved_.emplace(writer_->path());
  lock.lock();
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    if (published[index].swarm)
      writing_seconds_[index] +=
          watch.seconds() /
          static_cast<double>(std::ranges::count_if(
              published, [](const CaseState& state) { return state.swarm != nullptr; }));
    if (cases_[index].swarm == published[index].swarm) cases_[index].swarm = nullptr;
  }
  last_saved_ = published;
  for (CaseState& state : last_saved_) state.swarm = nullptr;
  checkpoint_cost_ = watch.seconds();
  since_checkpoint_ = {};
}

// A checkpoint is written beside the one before it, so there must be room for two.
void Campaign::check_disk() const {
  if (writer_ == nullptr) return;
  const std::scoped_lock lock(lock_);
  double bytes = 0;
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    bytes += 2 * footprint_of(cases_[index], choices_[index]).disk;
  }
  std::error_code missing;
  const auto size = std::filesystem::file_size(writer_->path(), missing);
  const double room = writer_->free_bytes() + (missing ? 0 : static_cast<double>(size));
  if (bytes > room) {
    throw InputError(
        "{} and its checkpoints need about {}, and the disk has {}. Make room, or lower series, "
        "trajectory or "
        "replicas.",
        writer_->path().string(), bytes_text(bytes), bytes_text(room));
  }
}

CaseState Campaign::loaded(CaseState state, std::size_t index) const {
  if (!state.swarm && saved_) state.swarm = saved_->swarm(index, state);
  return state;
}

std::vector<std::size_t> Campaign::unsaved_cases() const {
  std::vector<std::size_t> indices;
  bool has_work = false;
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    const CaseState& state = cases_[index];
    if (state.swarm || (!saved_ && !state.finished)) indices.push_back(index);
    has_work = has_work || (state.swarm && state.has_begun());
  }
  return has_work ? indices : std::vector<std::size_t>{};
}

bool Campaign::has_unsaved_results() const {
  return !unsaved_cases().empty() || (!saved_ && std::ranges::any_of(cases_, &CaseState::finished));
}

void Campaign::save(const std::vector<std::size_t>& indices, const ResultWriter& writer) const {
  FileHeader header = header_;
  header.cases = indices.size();
  writer.write(header, [&](std::size_t place) { return cases_[indices[place]]; }, write_views);
}

std::vector<Spec> Campaign::specs() const {
  std::vector<Spec> all;
  for (const CaseState& state : cases_) all.push_back(state.spec);
  return all;
}

Json Campaign::summaries() const {
  Json cases = Json::array();
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    if (summaries_[index].is_null()) {
      const CaseState state = loaded(cases_[index], index);
      cases.push_back(summary_json(state, summarise(state)));
    } else {
      cases.push_back(summaries_[index]);
    }
  }
  return cases;
}

Json Campaign::timings() const {
  Json cases = Json::array();
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    PhaseSeconds seconds = choices_[index].activity->seconds;
    seconds.back() += writing_seconds_[index];
    Json& entry = cases.emplace_back(Json{{"engine", choices_[index].description()}});
    entry["pilot_engine"] = pilot_engine(cases_[index].spec, choices_[index]).description();
    if (!choices_[index].why_no_gpu.empty()) entry["why_no_gpu"] = choices_[index].why_no_gpu;
    for (std::size_t phase = 0; phase < seconds.size(); ++phase)
      entry["seconds"][kPhaseNames[phase]] = seconds[phase];
  }
  return cases;
}

}  // namespace chainswarm
