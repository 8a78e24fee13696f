// Runs a list of cases to their ends or to a stop, with checkpoints.
#pragma once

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
  // case finished.
  bool run(const ResultWriter* writer, bool saves);

  // A list of summary_json. Only the root has it.
  [[nodiscard]] Json summaries() const;

 private:
  struct Active {
    std::size_t index;
    std::unique_ptr<CaseRun> run;
  };

  [[nodiscard]] bool has_room_for(std::size_t index) const;
  bool admit(std::size_t index);
  void work();
  void checkpoint();
  void check_disk() const;
  [[nodiscard]] bool checkpoint_due() const;
  [[nodiscard]] CaseState loaded(std::size_t index) const;

  std::vector<CaseState> cases_;
  std::vector<EngineChoice> choices_;
  std::vector<Json> summaries_;  // of the cases that finished here
  FileHeader header_;
  RunOptions options_;
  std::optional<ResultReader> saved_;  // holds the replicas that are not in memory
  bool is_new_ = !saved_;
  const ResultWriter* writer_ = nullptr;
  bool saves_ = false;
  std::vector<Active> active_;
  Progress progress_;
  Stopwatch since_checkpoint_;
  double checkpoint_cost_ = 0;
  double unsaved_bytes_ = 0;  // of finished cases
};

}  // namespace chainswarm
