#include "host/run/stop.hpp"

#include <poll.h>
#include <unistd.h>

#include <atomic>
#include <csignal>
#include <cstdlib>

namespace chainswarm {
namespace {

std::atomic<bool> signalled{false};
std::atomic<bool> requested{false};
std::optional<double> allowed_seconds;
Stopwatch since_listening;
bool has_lifeline = false;

// A caller that sets CHAINSWARM_LIFELINE holds the other end of standard input. The system closes
// that end however the caller dies.
bool caller_has_died() {
  pollfd input{STDIN_FILENO, 0, 0};
  return has_lifeline && poll(&input, 1, 0) > 0;
}

}  // namespace

void listen_for_stop(std::optional<double> walltime) {
  allowed_seconds = walltime;
  since_listening = {};
  has_lifeline = std::getenv("CHAINSWARM_LIFELINE") != nullptr;
  for (const int number : {SIGINT, SIGTERM, SIGHUP, SIGUSR1, SIGUSR2, SIGXCPU}) {
    struct sigaction action{};
    sigaction(number, nullptr, &action);
    if (number == SIGHUP && action.sa_handler == SIG_IGN) continue;  // as under nohup
    action.sa_handler = [](int /*number*/) { signalled = true; };
    action.sa_flags = number == SIGINT ? static_cast<int>(SA_RESTART | SA_RESETHAND) : SA_RESTART;
    sigaction(number, &action, nullptr);
  }
  // Progress that nobody reads any more must not kill a run that has work to save.
  static_cast<void>(std::signal(SIGPIPE, SIG_IGN));
}

void request_stop(bool is_wanted) { requested = is_wanted; }

bool stop_requested() {
  return signalled || requested || caller_has_died() ||
         (allowed_seconds && since_listening.seconds() > *allowed_seconds);
}

}  // namespace chainswarm
