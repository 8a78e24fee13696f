// Runs a list of cases to their ends or to a stop, with checkpoints.
//
// Each case has a thread, from its pilot to its summary, and publishes copies of its state. The
// caller's thread admits cases, shows progress and writes the file, so that no case waits for the
// disk. On a GPU several cases run at once, and one samples while another is prepared or summed up.
// The cores may have a case of their own meanwhile.
#pragma once

#include <condition_variable>
#include <future>
#include <list>
#include <set>

#include "host/config/sweep.hpp"
#include "host/run/budget.hpp"
#include "host/run/case_run.hpp"
#include "host/run/progress.hpp"
#include "host/store/result_file.hpp"

namespace chainswarm {

class Campaign {
 public:
  // Checks all that can be checked before anything is written. `earlier` is the file being resumed.
  Campaign(std::vector<CaseState> cases, FileHeader header, RunOptions options,
           std::optional<ResultReader> earlier, bool quiet);

  [[nodiscard]] std::vector<Forecast> dry_run() const;

  // `writer` is null without an output file, and on all ranks but the root. Returns whether every
  // case that was to run has finished.
  bool run(const ResultWriter* writer, bool saves);

  // Whether there is an output file that holds this run, and not an older one.
  [[nodiscard]] bool has_file() const { return saved_.has_value(); }
  // After the run, those that no file holds, and that another could. Empty if none has begun.
  [[nodiscard]] std::vector<std::size_t> unsaved_cases() const;
  // Also counts finished cases of which only the summaries are left.
  [[nodiscard]] bool has_unsaved_results() const;
  void save(const std::vector<std::size_t>& indices, const ResultWriter& writer) const;

  [[nodiscard]] std::vector<Spec> specs() const;
  // A list of summary_json. Only the root has it.
  [[nodiscard]] Json summaries() const;
  // For each case: what it ran on, and the seconds that each phase took.
  [[nodiscard]] Json timings() const;

 private:
  struct Task {
    std::size_t index;
    bool ended = false;
    std::future<bool> finished = {};
  };

  [[nodiscard]] bool has_room_for(std::size_t index) const;
  void admit(std::size_t index);
  bool carry_out(std::size_t index, CaseState state);
  void publish(std::size_t index, const CaseState& state);
  bool reap();
  void note_failure();
  void forget_unsaved_work_of(Mismatch::Suspect suspect);
  void checkpoint();
  void check_disk() const;
  [[nodiscard]] double period() const;
  [[nodiscard]] CaseState loaded(CaseState state, std::size_t index) const;

  FileHeader header_;
  RunOptions options_;
  std::vector<EngineChoice> choices_;
  std::vector<Json> summaries_;  // of the cases that finished here
  std::vector<double> writing_seconds_;
  std::optional<ResultReader> saved_;  // holds the replicas that are not in memory
  bool is_new_ = !saved_;
  const ResultWriter* writer_ = nullptr;
  bool saves_ = false;
  bool spares_old_file_ = false;  // which is to be replaced once there are samples
  Progress progress_;
  std::set<std::string> notes_given_;
  Stopwatch since_checkpoint_;
  std::atomic<double> checkpoint_cost_ = 0;
  std::exception_ptr failure_;
  std::optional<Mismatch::Suspect> suspect_;
  std::vector<CaseState> last_saved_;  // without their replicas

  mutable std::mutex lock_;  // of the members from here on
  std::condition_variable news_;
  std::vector<CaseState> cases_;
  double unsaved_bytes_ = 0;
  std::list<Task> tasks_;
};

}  // namespace chainswarm
