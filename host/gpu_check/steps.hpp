// The steps of check-gpu, and how they share its time (docs/gpu.md).
#pragma once

#include <filesystem>
#include <functional>

#include "host/gpu_check/finding.hpp"

namespace chainswarm {

inline constexpr double kDefaultCardBudget = 590;  // seconds

struct CardCheck {
  std::filesystem::path program;   // which does each step's work
  std::vector<std::string> flags;  // for it
  std::vector<std::string> steps;  // empty: all
  double budget_seconds;

  std::function<void(const std::string& step, const std::string& about)> begin;
  std::function<void(const Finding&)> tell;  // never of the kind kBegun
};

// In order of worth.
std::vector<std::string> card_step_names();

// Ends early if a stop is asked for.
void run_card_steps(const CardCheck& check);

}  // namespace chainswarm
