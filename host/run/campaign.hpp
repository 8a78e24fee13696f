// Runs a list of cases to their ends or to a stop.
//
// Each case has a thread, from its pilot to its summary, and publishes copies of its state to the
// Ledger, which saves them. The caller's thread admits cases by the Schedule, and shows progress.
// On a GPU several cases run at once, and one samples while another is prepared or summed up. The
// cores may have a case of their own meanwhile.
#pragma once

#include <list>

#include "host/config/sweep.hpp"
#include "host/run/case_run.hpp"
#include "host/run/forecast.hpp"
#include "host/run/ledger.hpp"
#include "host/run/progress.hpp"
#include "host/run/schedule.hpp"
#include "host/store/live_status.hpp"

namespace chainswarm {

class Campaign {
 public:
  // Checks all that can be checked before anything is written.
  Campaign(std::vector<CaseState> cases, FileHeader header, RunOptions options,
           std::optional<Earlier> earlier, bool quiet);

  // Of the cases that are to run.
  [[nodiscard]] std::map<std::size_t, Forecast> dry_run() const;

  // `output` is null without a file, and on all ranks but the root. It must outlive this. Returns
  // whether every case that was to run has ended.
  bool run(const OutputFile* output, bool saves);

  // These are for after the run. Only the root has reports.
  [[nodiscard]] const Ledger& ledger() const { return *ledger_; }
  [[nodiscard]] bool has_unsaved_results() const {
    return ledger_ && ledger_->has_unsaved_results();
  }
  [[nodiscard]] std::vector<Report> reports() const;
  // For each case: what it ran on, and the seconds that each phase took.
  [[nodiscard]] Json timings() const;

 private:
  enum class Outcome : std::uint8_t { kEnded, kGaveWay, kStopped };
  struct Task {
    std::size_t index;
    bool is_paused = false;  // in its pilot, which cannot be saved
    bool has_left = false;
    Stopwatch turn = {};
    std::future<Outcome> outcome = {};
  };

  // On the caller's thread.
  void admit_some();
  [[nodiscard]] bool has_room_for(std::size_t index) const;
  void admit(std::size_t index);
  void wake(const std::function<bool(const Task&)>& is_chosen);
  bool reap();
  void show_progress();
  void face_outwards();
  void drop(std::size_t index);
  void note_failure();
  void close();

  // On the case's own.
  Outcome carry_out(Task& task);
  bool prepare(Task& task, CaseState& state, std::optional<HeadStart>& head_start);
  Outcome sample(std::size_t index, CaseState& state, RunningCase& run);
  void pause_if_in_the_way(Task& task, const CaseState& state);
  void check_disk(std::size_t index, const CaseState& state);

  std::vector<CaseState> cases_;  // as they were at first, without their replicas
  FileHeader header_;
  RunOptions options_;
  std::optional<Earlier> earlier_;
  std::vector<EngineChoice> choices_;
  const OutputFile* output_ = nullptr;
  bool saves_ = false;
  std::unique_ptr<Ledger> ledger_;
  std::optional<LiveFiles> live_;
  Progress progress_;
  std::set<std::string> notes_given_;
  std::optional<Stopwatch> since_told_;
  std::size_t to_run_ = 0;
  std::size_t ended_ = 0;
  std::exception_ptr failure_;
  std::optional<Mismatch::Suspect> suspect_;

  mutable std::mutex lock_;  // of the members from here on
  std::condition_variable news_;
  Schedule schedule_;
  std::vector<Footprint> footprints_;
  double disk_bytes_ = 0;  // their sum
  double disk_room_ = 0;
  std::list<Task> tasks_;
};

}  // namespace chainswarm
