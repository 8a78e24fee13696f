// What the thread that runs a case is doing, for the thread that shows progress.
#pragma once

#include <array>
#include <atomic>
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
