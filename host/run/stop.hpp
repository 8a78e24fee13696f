// Requests to stop early: signals, and the wall-time limit.
#pragma once

#include <chrono>
#include <cstdint>
#include <exception>
#include <optional>

namespace chainswarm {

// From now on the signals that would end the program ask for a stop, as do the death of a caller
// and the passing of `walltime` seconds. A second SIGINT kills.
void listen_for_stop(std::optional<double> walltime);

// For the other cases, after one has failed. It is withdrawn once they have ended.
void request_stop(bool is_wanted);
bool stop_requested();

// Abandons work that leaves nothing to save, and that a resumed run will do again.
struct Stopped : std::exception {};

inline void throw_if_stopped() {
  if (stop_requested()) throw Stopped{};
}

class Stopwatch {
 public:
  [[nodiscard]] double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_ = std::chrono::steady_clock::now();
};

}  // namespace chainswarm
