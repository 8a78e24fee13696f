// What the thread that runs a case is doing, for the thread that shows progress.
#pragma once

#include <algorithm>
#include <array>
#include <atomic>
#include <functional>
#include <utility>

#include "host/run/stop.hpp"

namespace chainswarm {

enum class Phase : std::uint8_t { kPilot, kStarts, kBurnIn, kProduction, kSaving };
inline constexpr std::array kPhaseNames{"pilot", "starts", "burn-in", "production", "saving"};
using PhaseSeconds = std::array<double, kPhaseNames.size()>;

class Activity {
 public:
  // Only the case's own thread may call this, or read `seconds` before it has ended.
  void enter(Phase next) {
    seconds[static_cast<int>(phase.load())] += std::exchange(watch_, {}).seconds();
    if (next != phase) share = 0;
    phase = next;
  }

  // Before each turn of the case.
  void begin() {
    watch_ = {};
    phase = Phase::kPilot;
  }
  [[nodiscard]] const char* phase_name() const {
    return kPhaseNames[static_cast<int>(phase.load())];
  }
  // Of the pilot, of the starts, or of the burn-in and the production together.
  [[nodiscard]] double share_done() const {
    return std::clamp(events > 0 ? events / events_in_all : share.load(), 0.0, 1.0);
  }

  // Work that leaves nothing to save calls this often. It may wait, or throw Stopped.
  void check_in() {
    if (give_way) give_way();
    if (is_dropped) throw Stopped{};
    throw_if_stopped();
  }
  // For give_way. That time counts in no phase.
  void pause(const std::function<void()>& wait) {
    enter(phase);
    ++paused;
    wait();
    --paused;
    watch_ = {};
  }

  std::function<void()> give_way;            // to other cases
  static inline std::atomic<int> paused{0};  // of all cases
  std::atomic<bool> is_dropped{false};
  std::atomic<Phase> phase{Phase::kPilot};
  std::atomic<double> share{0};   // of the pilot or the starts
  std::atomic<double> events{0};  // of the burn-in and the production
  std::atomic<double> events_in_all{0};
  std::atomic<bool> has_parted{false};  // its replicas have
  PhaseSeconds seconds{};

 private:
  Stopwatch watch_;
};

}  // namespace chainswarm
