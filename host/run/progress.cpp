#include "host/run/progress.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <iostream>

#include "host/base/format.hpp"
#include "host/base/json.hpp"
#include "host/run/cluster.hpp"

namespace chainswarm {

Progress::Progress(bool quiet)
    : quiet_(quiet || !cluster::is_root()), terminal_(isatty(STDERR_FILENO) != 0) {}

void Progress::erase_bar() {
  if (bar_shown_) std::cerr << "\r\033[K";
  bar_shown_ = false;
}

void Progress::say(const std::string& line) {
  if (quiet_) return;
  erase_bar();
  std::cerr << line + '\n';
  since_line_ = {};
}

void Progress::show_sweep(std::size_t ended, std::size_t cases,
                          std::optional<double> seconds_left) {
  of_sweep_ = fmt::format("{} of {} done", ended, cases);
  if (seconds_left) of_sweep_ += fmt::format(", {} left in all", duration_text(*seconds_left));
  if (terminal_ || as_json_ ||
      since_sweep_line_.seconds() < std::clamp(since_start_.seconds() / 10, 2.0, 600.0))
    return;
  say("sweep: " + of_sweep_);
  since_sweep_line_ = {};
}

void Progress::show(const std::string& label, const Activity& activity) {
  const double done = activity.events;
  if (label != label_ || (done_at_first_ == 0 && done > 0)) {
    label_ = label;
    done_at_first_ = done;
    since_first_ = {};
  }
  if (quiet_) return;
  const double rate = (done - done_at_first_) / since_first_.seconds();
  const double in_all = activity.events_in_all;
  const double share = activity.share_done();
  const std::string left = rate > 0 ? duration_text((1 - share) * in_all / rate) + " left"
                                    : duration_text(since_first_.seconds()) + " so far";
  // A bar must fit a line of 80.
  const std::string figures =
      terminal_ && !of_sweep_.empty()
          ? fmt::format("{}; {}", activity.phase_name(), of_sweep_)
          : fmt::format("{}, {}{}{}", activity.phase_name(),
                        rate > 0 ? fmt::format("{:.2e} events/s, ", rate) : "", left,
                        as_json_ && !of_sweep_.empty() ? "; " + of_sweep_ : "");
  if (terminal_) {
    std::cerr << fmt::format("\r\033[K{} [{:.<16}] {:3.0f}% {}", label,
                             std::string(static_cast<std::size_t>(16 * share), '#'), 100 * share,
                             figures);
    bar_shown_ = true;
  } else if (as_json_ && since_line_.seconds() > 0.2) {
    say(to_text({{"label", label}, {"share", share}, {"text", figures}}));
  } else if (since_line_.seconds() > std::clamp(since_first_.seconds() / 10, 1.0, 600.0)) {
    say(fmt::format("{}: {:3.0f}% {}", label, 100 * share, figures));
  }
}

}  // namespace chainswarm
