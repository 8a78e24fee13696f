#include "host/run/ledger.hpp"

#include "host/base/errors.hpp"
#include "host/results/views.hpp"
#include "host/results/withholding.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

using Form = SweepFile::Form;

Ledger::Ledger(const std::vector<CaseState>& cases, FileHeader header, const OutputFile* output,
               std::optional<Earlier> earlier, std::optional<double> period)
    : header_(std::move(header)), output_(output), given_period_(period), entries_(cases.size()) {
  for (std::size_t index = 0; index < cases.size(); ++index) {
    Entry& entry = entries_[index];
    entry.state = entry.checkpoint = cases[index];
    if (!earlier || index >= earlier->file.header().cases || earlier->amended.contains(index))
      ++entry.edition;
    is_urgent_ = is_urgent_ || entry.edition > 0;
  }
  if (output == nullptr) return;
  spares_old_file_ = !earlier && std::filesystem::exists(output->path());
  file_.emplace(*output, earlier ? std::optional(std::move(earlier->file)) : std::nullopt);
  if (is_urgent_) upgrade_format();
}

// The cases of an older format can be neither linked to nor copied, so all are written anew.
void Ledger::upgrade_format() {
  if (!has_file() || !file_->saved()->has_older_format()) return;
  for (Entry& entry : entries_) ++entry.edition;
  is_urgent_ = true;
}

void Ledger::begin_saving(std::size_t cases) {
  still_to_end_ = cases;
  if (!file_) return;
  if (cases > 0) upgrade_format();
  // A file that cannot be written is best found before any work is spent.
  if (is_checkpoint_due() && is_quick_to_copy()) checkpoint(Form::kLinked);
  if (cases > 0) saving_ = std::async(std::launch::async, [this] { keep_saving(); });
}

void Ledger::stop_saving() {
  {
    const std::scoped_lock lock(lock_);
    is_stopping_ = true;
  }
  news_.notify_all();
  if (saving_.valid()) saving_.wait();
}

void Ledger::rethrow_failure() {
  if (saving_.valid() && saving_.wait_for(std::chrono::seconds(0)) == std::future_status::ready)
    saving_.get();
}

void Ledger::keep_saving() {
  std::unique_lock lock(lock_);
  while (!is_stopping_) {
    const bool is_due = is_checkpoint_due();
    // The last case to end goes straight into the whole file.
    if (!is_due && (drafts_.empty() || still_to_end_ == 0)) {
      news_.wait_for(lock, std::chrono::milliseconds(100));
      continue;
    }
    lock.unlock();
    is_due ? checkpoint(Form::kLinked) : write_next_part();
    lock.lock();
  }
}

bool Ledger::is_checkpoint_due() const {
  if (spares_old_file_) {
    return std::ranges::any_of(entries_,
                               [](const Entry& entry) { return entry.state.samples() > 0; });
  }
  if (is_urgent_ || (has_news_ && since_timed_checkpoint_.seconds() > 0.9 * period()) ||
      set_aside_bytes_ > available_memory_bytes() / 16)
    return true;
  // Readers should soon see the cases that have ended, but the links must cost little beside them.
  const double bytes_of_links = 5e3 + 100.0 * static_cast<double>(entries_.size());
  return !given_period_ && unlinked_bytes_ > 4 * bytes_of_links &&
         since_checkpoint_.seconds() > std::max(3.0, 10 * checkpoint_cost_.load());
}

// Left to itself, it grows with the running cases, so that saving stays under 2% of the time.
double Ledger::period() const {
  return given_period_.value_or(std::max(60.0, 70 * checkpoint_cost_));
}

bool Ledger::is_behind() const {
  const std::scoped_lock lock(lock_);
  return still_to_end_ > 0 && !is_stopping_ &&
         draft_bytes_ > (drafts_.size() > 64 ? 64e6 : available_memory_bytes() / 8);
}

// In about a second. Even the smallest case has fifty datasets.
bool Ledger::is_quick_to_copy() const {
  return bytes_on_disk() + draft_bytes_ + 2e6 * static_cast<double>(entries_.size()) < 256e6;
}

double Ledger::bytes_on_disk() const { return output_ != nullptr ? bytes_of_sweep(*output_) : 0; }

void Ledger::close(bool is_complete) {
  if (!file_ || (spares_old_file_ && !is_checkpoint_due())) return;
  const auto is_unsaved = [](const Entry& entry) { return entry.edition != entry.saved; };
  const auto is_new = [](const Entry& entry) { return entry.edition != entry.written; };
  const bool has_changed = std::ranges::any_of(entries_, is_unsaved);
  if (!has_changed && file_->is_whole()) return;
  if (std::ranges::all_of(entries_, is_new)) {
    checkpoint(Form::kWhole);
    return;
  }
  // A long copy may be killed, or find no room.
  const bool is_quick = is_quick_to_copy();
  if (has_changed && !is_quick) checkpoint(Form::kLinked);
  if (!is_complete && !is_quick) return;
  try {
    checkpoint(Form::kWhole);
  } catch (const Failure&) {
    if (has_changed && is_quick) checkpoint(Form::kLinked);
    throw;
  }
}

void Ledger::write_next_part() {
  const std::scoped_lock disk(disk_lock_);
  std::unique_lock lock(lock_);
  if (drafts_.empty()) return;
  const std::size_t index = *drafts_.begin();
  Entry& entry = entries_[index];
  const SharedDraft draft = entry.draft;
  lock.unlock();
  const Stopwatch watch;
  file_->write_part(header_, index, *draft);
  lock.lock();
  drafts_.erase(index);
  entry.draft = nullptr;
  entry.written = entry.edition;
  entry.seconds += watch.seconds();
  draft_bytes_ -= draft->bytes();
  unlinked_bytes_ += draft->bytes();
}

void Ledger::write_all_parts() {
  std::unique_lock lock(lock_);
  const std::size_t count = drafts_.size();
  lock.unlock();
  for (std::size_t done = 0; done < count; ++done) write_next_part();
}

void Ledger::checkpoint(Form form) {
  if (form == Form::kLinked && entries_.size() > 1) write_all_parts();
  const std::scoped_lock disk(disk_lock_);
  const Stopwatch watch;
  std::unique_lock lock(lock_);
  std::map<std::size_t, Entry> unsaved;
  double rewritten = 0;
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    const Entry& entry = entries_[index];
    if (entry.edition != entry.saved) unsaved.emplace(index, entry);
    rewritten += entry.edition != entry.written ? 1 : 0;
  }
  header_.overview = overview_when_locked();
  const bool is_first = !has_file() || is_urgent_;
  if (has_news_ && rewritten > 0) since_timed_checkpoint_ = {};
  has_news_ = is_urgent_ = false;
  unlinked_bytes_ = set_aside_bytes_ = 0;
  lock.unlock();

  file_->replace(
      header_,
      [&](std::size_t index) {
        const auto found = unsaved.find(index);
        return found == unsaved.end() || found->second.edition == found->second.written
                   ? nullptr
                   : drafted(found->second, index);
      },
      form);

  lock.lock();
  for (auto& [index, then] : unsaved) {
    Entry& entry = entries_[index];
    if (form == Form::kLinked && then.edition != then.written)
      entry.seconds += watch.seconds() / rewritten;
    entry.written = entry.saved = then.edition;
    entry.checkpoint = std::move(then.state);
    entry.checkpoint.swarm = nullptr;
    if (entry.edition != then.edition) continue;
    if (drafts_.erase(index) > 0) draft_bytes_ -= entry.draft->bytes();
    entry.draft = nullptr;
    entry.state.swarm = nullptr;
    entry.has_unsaved_replicas = false;
  }
  for (Entry& entry : entries_)
    entry.seconds +=
        form == Form::kWhole ? watch.seconds() / static_cast<double>(entries_.size()) : 0;
  spares_old_file_ = false;
  if (!is_first) checkpoint_cost_ = watch.seconds();
  since_checkpoint_ = {};
}

CaseState Ledger::with_replicas(CaseState state, std::size_t index) const {
  if (!state.swarm && state.has_replicas() && file_) state.swarm = file_->swarm(index, state);
  return state;
}

SharedDraft Ledger::drafted(const Entry& entry, std::size_t index) const {
  if (entry.draft) return entry.draft;
  return std::make_shared<const h5::Draft>(draft_of(with_replicas(entry.state, index)));
}

CaseState Ledger::whole(std::size_t index) const {
  std::unique_lock lock(lock_);
  CaseState state = entries_[index].state;
  lock.unlock();
  if (state.swarm || !state.has_replicas()) return state;
  const std::scoped_lock disk(disk_lock_);
  return with_replicas(std::move(state), index);
}

void Ledger::change(std::size_t index, CaseState state, SharedDraft draft, std::string summary) {
  Entry& entry = entries_[index];
  if (drafts_.erase(index) > 0) draft_bytes_ -= entry.draft->bytes();
  entry.has_unsaved_replicas = entry.has_unsaved_replicas || state.swarm || draft;
  entry.state = std::move(state);
  entry.draft = std::move(draft);
  entry.summary = std::move(summary);
  ++entry.edition;
  has_news_ = true;
  if (entry.draft) {
    drafts_.insert(index);
    draft_bytes_ += entry.draft->bytes();
  }
  news_.notify_all();
}

void Ledger::publish(std::size_t index, const CaseState& state) {
  const std::scoped_lock lock(lock_);
  if (state.swarm && !entries_[index].state.swarm)
    set_aside_bytes_ += static_cast<double>(state.swarm->recent.size() * sizeof(Recent) +
                                            state.swarm->positions.size() * sizeof(std::uint32_t));
  change(index, state);
}

void Ledger::publish_ended(std::size_t index, CaseState state) {
  bool keeps_replicas = !state.finished;  // to be rescued
  SharedDraft draft;
  std::string summary;
  if (file_) {
    draft = std::make_shared<const h5::Draft>(draft_of(state));
    summary = draft->text("summary");
  } else if (state.swarm) {
    const Json found = report_of(state).summary;
    summary = to_text(found);
    keeps_replicas = keeps_replicas || withholds_a_mean(found);
  }
  if (draft || !keeps_replicas) state.swarm = nullptr;
  const std::scoped_lock lock(lock_);
  entries_[index].has_unsaved_replicas = false;
  --still_to_end_;
  change(index, std::move(state), std::move(draft), std::move(summary));
}

void Ledger::drop(std::size_t index) {
  write_all_parts();  // from which its replicas can be read again
  const std::scoped_lock lock(disk_lock_, lock_);
  CaseState state = entries_[index].state;
  if (std::exchange(state.is_dropped, true)) return;
  change(index, std::move(state));
  is_urgent_ = true;
}

void Ledger::forget_unsaved_work(std::size_t index) {
  const std::scoped_lock lock(disk_lock_, lock_);
  Entry& entry = entries_[index];
  CaseState state = entry.checkpoint;
  if (entry.edition == entry.saved && state.has_replicas()) return;
  if (!state.has_replicas()) state.plan.reset();
  if (file_) file_->forget_part(index);
  entry.has_unsaved_replicas = false;
  change(index, std::move(state));
}

void Ledger::note_time_left(std::optional<double> seconds) {
  const std::scoped_lock lock(lock_);
  seconds_left_ = seconds;
}

Overview Ledger::overview_when_locked() const {
  Overview now{{}, seconds_left_};
  for (const Entry& entry : entries_) now.statuses.emplace_back(entry.state.status());
  return now;
}

Overview Ledger::overview() const {
  const std::scoped_lock lock(lock_);
  return overview_when_locked();
}

Report Ledger::report(std::size_t index) const {
  const Entry& entry = entries_[index];
  if (!entry.summary.empty()) return {Json::parse(entry.summary), entry.state.spec.given};
  if (has_file() && entry.edition == entry.saved) return report_in(*file_->saved(), index);
  return report_of(whole(index));
}

std::vector<std::size_t> Ledger::unsaved_cases() const {
  std::vector<std::size_t> indices;
  bool has_work = false;
  for (std::size_t index = 0; index < entries_.size(); ++index) {
    const Entry& entry = entries_[index];
    if (entry.has_unsaved_replicas || (!has_file() && !entry.state.finished))
      indices.push_back(index);
    has_work = has_work || (entry.has_unsaved_replicas && entry.state.has_begun());
  }
  return has_work ? indices : std::vector<std::size_t>{};
}

bool Ledger::has_unsaved_results() const {
  return !unsaved_cases().empty() ||
         (!has_file() &&
          std::ranges::any_of(entries_, [](const Entry& entry) { return entry.state.finished; }));
}

void Ledger::save_elsewhere(const std::vector<std::size_t>& indices,
                            const OutputFile& output) const {
  FileHeader header = header_;
  header.cases = indices.size();
  Overview& overview = header.overview.emplace();
  for (const std::size_t index : indices) overview.statuses.emplace_back(state(index).status());
  SweepFile(output, std::nullopt)
      .replace(
          header,
          [&](std::size_t place) { return drafted(entries_[indices[place]], indices[place]); },
          Form::kWhole);
}

}  // namespace chainswarm
