#include "host/run/stop.hpp"

#include <atomic>
#include <csignal>

namespace chainswarm {
namespace {

std::atomic<bool> signalled{false};
std::atomic<bool> requested{false};
std::optional<double> allowed_seconds;
Stopwatch since_listening;

}  // namespace

void listen_for_stop(std::optional<double> walltime) {
  allowed_seconds = walltime;
  since_listening = {};
  for (const int number : {SIGINT, SIGTERM, SIGUSR1}) {
    struct sigaction action{};
    action.sa_handler = [](int /*number*/) { signalled = true; };
    action.sa_flags = number == SIGINT ? static_cast<int>(SA_RESTART | SA_RESETHAND) : SA_RESTART;
    sigaction(number, &action, nullptr);
  }
  // Past a limit on file size, a write should fail and be reported, not kill the program.
  static_cast<void>(std::signal(SIGXFSZ, SIG_IGN));
}

void request_stop(bool is_wanted) { requested = is_wanted; }

bool stop_requested() {
  return signalled || requested ||
         (allowed_seconds && since_listening.seconds() > *allowed_seconds);
}

}  // namespace chainswarm
