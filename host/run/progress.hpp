// Progress on standard error: a bar on a terminal, and otherwise a plain line now and then.
#pragma once

#include <cstdlib>
#include <string>

#include "host/run/activity.hpp"

namespace chainswarm {

class Progress {
 public:
  explicit Progress(bool quiet);
  Progress(const Progress&) = delete;
  Progress& operator=(const Progress&) = delete;
  ~Progress() { erase_bar(); }

  // A line that stays.
  void say(const std::string& line);

  // The rate is taken since the first events under this label.
  void show(const std::string& label, const Activity& activity);
  // In a bar, it goes on the end of what `show` shows.
  void show_sweep(std::size_t ended, std::size_t cases, std::optional<double> seconds_left);

 private:
  void erase_bar();

  bool quiet_;
  bool terminal_;
  bool as_json_ =
      std::getenv("CHAINSWARM_PROGRESS") != nullptr;  // for a caller that draws its own bar
  bool bar_shown_ = false;
  std::string label_;
  std::string of_sweep_;
  Stopwatch since_sweep_line_;
  Stopwatch since_start_;
  double done_at_first_ = 0;
  Stopwatch since_first_;
  Stopwatch since_line_;
};

}  // namespace chainswarm
