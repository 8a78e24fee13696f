// The latest state of every case of a run, and the thread that saves those. No case waits for the
// disk, unless it must read its own replicas.
#pragma once

#include <condition_variable>
#include <future>

#include "host/run/stop.hpp"
#include "host/store/sweep_file.hpp"

namespace chainswarm {

// The result that a run carries on.
struct Earlier {
  ResultReader file;
  CaseList amended = {};  // cases that are no longer as the file has them
};

class Ledger {
 public:
  // `output` is null without a file, and on all ranks but the root. `period` is the key checkpoint.
  Ledger(const std::vector<CaseState>& cases, FileHeader header, const OutputFile* output,
         std::optional<Earlier> earlier, std::optional<double> period);
  Ledger(const Ledger&) = delete;
  Ledger& operator=(const Ledger&) = delete;
  ~Ledger() { stop_saving(); }

  // So many cases are to run.
  void begin_saving(std::size_t cases);
  void stop_saving();
  // What ended the saving, once.
  void rethrow_failure();
  // The last save. It leaves one file if the sweep is complete, or if that is quick.
  void close(bool is_complete);

  // With its replicas.
  [[nodiscard]] CaseState whole(std::size_t index) const;
  void publish(std::size_t index, const CaseState& state);
  // For a case that will not run again in this command. It does the costly part of saving.
  void publish_ended(std::size_t index, CaseState state);
  void drop(std::size_t index);
  // Goes back to the last checkpoint, and withdraws a plan that nothing has been run on.
  void forget_unsaved_work(std::size_t index);
  void note_time_left(std::optional<double> seconds);

  // Between the checkpoints of a case that runs.
  [[nodiscard]] double period() const;
  // Whether more results would only pile up in memory.
  [[nodiscard]] bool is_behind() const;
  [[nodiscard]] Overview overview() const;
  [[nodiscard]] double bytes_on_disk() const;

  // These are for after the saving has stopped.
  // Whether there is an output file that holds this run, and not an older one.
  [[nodiscard]] bool has_file() const { return file_ && file_->saved(); }
  [[nodiscard]] const CaseState& state(std::size_t index) const { return entries_[index].state; }
  [[nodiscard]] Report report(std::size_t index) const;
  [[nodiscard]] double writing_seconds(std::size_t index) const { return entries_[index].seconds; }
  // Those that no file holds, and that another could. Empty if none has begun.
  [[nodiscard]] std::vector<std::size_t> unsaved_cases() const;
  // Also counts finished cases of which only the summaries are left.
  [[nodiscard]] bool has_unsaved_results() const;
  void save_elsewhere(const std::vector<std::size_t>& indices, const OutputFile& output) const;

 private:
  struct Entry {
    CaseState state;    // with its replicas only while no draft or file has them
    SharedDraft draft;  // of a case that has ended, until it is written
    std::string summary;
    // Each change makes a new edition.
    std::uint64_t edition = 0;
    std::uint64_t written = 0;  // to OUT or to a part
    std::uint64_t saved = 0;    // which a kill would leave
    bool has_unsaved_replicas = false;
    CaseState checkpoint;
    double seconds = 0;
  };

  void change(std::size_t index, CaseState state, SharedDraft draft = {}, std::string summary = {});
  void upgrade_format();
  void keep_saving();
  [[nodiscard]] bool is_checkpoint_due() const;
  [[nodiscard]] bool is_quick_to_copy() const;
  [[nodiscard]] Overview overview_when_locked() const;
  [[nodiscard]] CaseState with_replicas(CaseState state, std::size_t index) const;
  [[nodiscard]] SharedDraft drafted(const Entry& entry, std::size_t index) const;
  void write_next_part();
  void write_all_parts();
  void checkpoint(SweepFile::Form form);

  FileHeader header_;
  const OutputFile* output_;
  std::optional<double> given_period_;
  std::atomic<double> checkpoint_cost_ = 0;
  std::future<void> saving_;

  mutable std::mutex disk_lock_;  // of file_, and so of HDF5. It is taken first.
  std::optional<SweepFile> file_;

  mutable std::mutex lock_;  // of the members from here on
  std::condition_variable news_;
  std::vector<Entry> entries_;
  CaseList drafts_;  // the entries that have one
  double draft_bytes_ = 0;
  double unlinked_bytes_ = 0;  // of new parts
  double set_aside_bytes_ = 0;
  std::size_t still_to_end_ = 0;
  bool has_news_ = false;
  bool is_urgent_ = false;
  bool spares_old_file_ = false;  // which is to be replaced once there are samples
  bool is_stopping_ = false;
  std::optional<double> seconds_left_;
  Stopwatch since_checkpoint_;
  Stopwatch since_timed_checkpoint_;
};

}  // namespace chainswarm
