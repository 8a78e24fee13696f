#include "host/run/campaign.hpp"

#include <set>

#include "host/base/errors.hpp"
#include "host/base/format.hpp"
#include "host/results/summary.hpp"
#include "host/results/views.hpp"
#include "host/run/pilot.hpp"
#include "host/run/starts.hpp"
#include "kernels/parallel.hpp"

namespace chainswarm {
namespace {

bool on_any_rank(bool truth) { return cluster::maximum(truth ? 1 : 0) > 0; }

}  // namespace

Campaign::Campaign(std::vector<CaseState> cases, FileHeader header, RunOptions options,
                   std::optional<ResultReader> earlier, bool quiet)
    : cases_(std::move(cases)),
      summaries_(cases_.size()),
      header_(std::move(header)),
      options_(std::move(options)),
      saved_(std::move(earlier)),
      progress_(quiet) {
  std::set<std::string> packable;
  for (CaseState& state : cases_) {
    const Spec& spec = state.spec;
    if (header_.shard.count > 1 && (!spec.replicas || !spec.sweeps)) {
      throw InputError(
          "shard needs replicas and sweeps, so that all shards agree on them. --dry-run without "
          "shard suggests values.");
    }
    choices_.push_back(choose_engine(spec, options_.gpus));
    if (!spec.replicas) {
      state.replicas = static_cast<std::uint32_t>(cluster::maximum(choices_.back().capacity())) *
                       cluster::place().size;
    }
    if (state.finished) continue;
    check_fits(state, header_.shard, choices_.back());
    const std::string system = fmt::format("{} {} {} {} {} {}", spec.shape->name, spec.particles,
                                           spec.density, spec.aspect, spec.has_core(), spec.start);
    if (!state.plan && packable.insert(system).second) check_packable(spec);
  }
  if (!options_.gpus.empty() &&
      std::ranges::count(choices_, EngineId::kCuda, &EngineChoice::id) == 0) {
    throw InputError("gpus applies only to engine cuda, and there is no such case. Remove it.");
  }
}

std::vector<Forecast> Campaign::dry_run() const {
  std::vector<Forecast> cases;
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    cases.push_back(forecast(cases_[index], header_.shard, choices_[index]));
  }
  return cases;
}

bool Campaign::run(const ResultWriter* writer, bool saves) {
  writer_ = writer;
  saves_ = saves;
  check_disk();
  checkpoint();
  bool stopped = false;
  for (std::size_t next = 0; !stopped;) {
    while (next < cases_.size() && cases_[next].finished) ++next;
    if (next == cases_.size() && active_.empty()) break;
    if (next < cases_.size() && has_room_for(next)) {
      stopped = !admit(next++);
    } else {
      work();
    }
    stopped = stopped || on_any_rank(stop_requested());
    if (!stopped && on_any_rank(checkpoint_due())) checkpoint();
  }
  checkpoint();
  return std::ranges::all_of(cases_, &CaseState::finished);
}

// Small cases share a GPU, each on its own streams, until together they fill it.
bool Campaign::has_room_for(std::size_t index) const {
  constexpr std::size_t kMostAtOnce = 32;
  if (active_.empty()) return true;
  if (cluster::place().size > 1 || choices_[index].id != EngineId::kCuda ||
      active_.size() == kMostAtOnce)
    return false;
  std::uint64_t replicas = 0;
  double bytes = footprint_of(cases_[index], header_.shard, choices_[index]).device;
  for (const Active& active : active_) {
    if (choices_[active.index].id != EngineId::kCuda) return false;
    replicas += active.run->replicas();
    bytes += footprint_of(cases_[active.index], header_.shard, choices_[index]).device;
  }
  return replicas < choices_[index].capacity() &&
         bytes < 0.5 * static_cast<double>(choices_[index].gpus.front().memory_bytes);
}

// Returns false if a stop came first.
bool Campaign::admit(std::size_t index) {
  CaseState& state = cases_[index];
  const EngineChoice& choice = choices_[index];
  progress_.say(fmt::format("case {} of 0-{}: {}; {} replicas on {}", index, cases_.size() - 1,
                            describe(state.spec), state.range(header_.shard).count,
                            choice.description()));
  std::unique_ptr<CaseRun> run;
  try {
    if (!state.plan) {
      if (!state.spec.burn_in || !state.spec.interval)
        progress_.say("  pilot run, to choose the burn-in and the interval");
      state.plan = make_plan(state.spec, choice.threads);
      check_fits(state, header_.shard, choice);
      check_disk();
    }
    state = loaded(index);
    run = std::make_unique<CaseRun>(state, header_.shard, choice);
  } catch (const Stopped&) {
    run = nullptr;
  } catch (const InputError&) {
    // Only the pilot could foresee this refusal. What has been sampled is kept; an empty file is
    // not.
    if (writer_ != nullptr && is_new_ && index == 0) std::filesystem::remove(writer_->path());
    if (cluster::place().size == 1 && index > 0) checkpoint();
    throw;
  }
  if (on_any_rank(!run)) return false;
  active_.push_back({index, std::move(run)});
  return true;
}

void Campaign::work() {
  const double slice =
      std::min({1.0, options_.checkpoint.value_or(1), options_.walltime.value_or(4) / 4});
  parallel_for(active_.size(), static_cast<int>(active_.size()),
               [&](std::size_t i) { active_[i].run->work(slice); });
  const Active& first = active_.front();
  progress_.show(fmt::format("case {}", first.index), cases_[first.index].status(),
                 first.run->events_done(), first.run->events_in_all());

  std::erase_if(active_, [&](const Active& active) {
    CaseState& state = cases_[active.index];
    if (!state.finished) return false;
    active.run->collect();
    summaries_[active.index] = summary_json(state, summarise(state));
    unsaved_bytes_ += footprint_of(state, header_.shard, choices_[active.index]).disk + 2e6;
    if (!saves_) state.ensemble = nullptr;
    return true;
  });
}

// Left to itself, the period grows with the file, so that saving stays under 2% of the time.
bool Campaign::checkpoint_due() const {
  return unsaved_bytes_ > available_memory_bytes() / 16 ||
         since_checkpoint_.seconds() >
             options_.checkpoint.value_or(std::max(60.0, 70 * checkpoint_cost_));
}

void Campaign::checkpoint() {
  const Stopwatch watch;
  for (const Active& active : active_) active.run->collect();
  if (writer_ != nullptr) {
    writer_->write(header_, [&](std::size_t index) { return loaded(index); }, write_views);
    saved_.emplace(writer_->path());
  }
  if (saves_) {
    for (CaseState& state : cases_) state.ensemble = nullptr;
  }
  unsaved_bytes_ = 0;
  checkpoint_cost_ = watch.seconds();
  since_checkpoint_ = {};
}

// A checkpoint is written beside the one before it, so there must be room for two.
void Campaign::check_disk() const {
  if (writer_ == nullptr) return;
  double bytes = 0;
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    bytes += 2 * footprint_of(cases_[index], header_.shard, choices_[index]).disk;
  }
  std::error_code missing;
  const auto size = std::filesystem::file_size(writer_->path(), missing);
  const double room = writer_->free_bytes() + (missing ? 0 : static_cast<double>(size));
  if (bytes > room) {
    throw InputError(
        "{} and its checkpoints need about {}, and the disk has {}. Make room, or lower series or "
        "replicas.",
        writer_->path().string(), bytes_text(bytes), bytes_text(room));
  }
}

CaseState Campaign::loaded(std::size_t index) const {
  CaseState state = cases_[index];
  if (!state.ensemble && saved_) state.ensemble = saved_->ensemble(index, state);
  return state;
}

Json Campaign::summaries() const {
  Json cases = Json::array();
  for (std::size_t index = 0; index < cases_.size(); ++index) {
    if (summaries_[index].is_null()) {
      const CaseState state = loaded(index);
      cases.push_back(summary_json(state, summarise(state)));
    } else {
      cases.push_back(summaries_[index]);
    }
  }
  return cases;
}

}  // namespace chainswarm
