// What a pilot's findings make of the interval and the burn-in. Nothing here runs a chain.
// docs/measuring.md has the rules, with their reasons. Times are in sweeps.
#pragma once

#include <map>

#include "host/model/observables.hpp"

namespace chainswarm {

inline constexpr double kTausOfBurnIn = 10;

struct PilotFindings {
  std::vector<Observable> observables = {};  // that it measured
  std::map<std::size_t, double> taus = {};   // by their places, where they were resolved
  double slowest = 0;                        // of those that set the burn-in, or a guess at it
  bool resolved = true;
  double settled_after = 0;      // Z, the energy and the target
  double other_phase_lasts = 0;  // EquilibriumJudge::sweeps_of_other_phase
  double target_cost = 0;        // Plan::pilot_cost
  std::string unsettled = {};    // Plan::unsettled

  [[nodiscard]] double slow_tau() const { return taus.contains(0) ? taus.at(0) : slowest; }
};

struct Times {
  double interval;
  double burn_in;
  double least_sweeps;  // Plan::least_sweeps
  double between_frames;
};

// What the case gives stays as it is.
Times choose_times(const Spec& spec, const PilotFindings& found);

double least_burn_in(const Spec& spec);

// Chosen values are short enough to be typed again.
double two_digits(double value);

}  // namespace chainswarm
