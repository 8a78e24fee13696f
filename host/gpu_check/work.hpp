// What check-gpu's steps do with a card, each in a process of its own.
#pragma once

#include <functional>

#include "host/gpu_check/finding.hpp"

namespace chainswarm {

struct CardWork {
  std::vector<int> gpus;  // empty: all
  double seconds;         // after which no further check begins
  std::function<void(const Finding&)> tell;
};

// `name` is first, bits, small-bits, rates, job, validate, or one of profiled_works().
void do_card_work(const std::string& name, const CardWork& work);

// One for each of the systems whose rates the manual gives.
std::vector<std::string> profiled_works();

}  // namespace chainswarm
