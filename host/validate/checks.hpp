// The checks behind `chainswarm validate`. docs/validation.md says what each can catch.
#pragma once

#include <functional>

#include "host/model/case_state.hpp"
#include "host/run/machine.hpp"
#include "host/stats/estimator.hpp"

namespace chainswarm {

struct Verdict {
  enum Outcome : std::uint8_t { kPass, kFail, kNotRun };

  Outcome outcome = kPass;
  std::string detail;
  int comparisons = 0;  // statistical ones, each of which can be a false alarm
};

inline const char* word_for(Verdict::Outcome outcome) {
  return outcome == Verdict::kPass ? "pass" : (outcome == Verdict::kFail ? "FAIL" : "not run");
}

// Statistical checks fail beyond this many standard errors. Errors come from 64 groups, so a sound
// sampler goes beyond it with the two-sided tail of Student's t with 63 degrees of freedom.
inline constexpr double kAlarmLevel = 6;
inline constexpr double kFalseAlarmChance = 1.1e-7;

EngineMaker maker_of(const EngineChoice& choice);

// For these three, a case with Metropolis moves must have their sizes.

// Runs both engines from the same starts, for `steps` steps and then some samples.
Verdict check_bits(const Spec& spec, const EngineMaker& first, const EngineMaker& second,
                   std::uint32_t replicas, std::uint32_t steps);

// Both engines must make the same random starts.
Verdict check_starts(const Spec& spec, const EngineChoice& first, const EngineChoice& second,
                     std::uint32_t replicas);

// Both engines must anneal a few small populations alike.
Verdict check_annealing_bits(Spec spec, const EngineChoice& first, const EngineChoice& second);

// Replicas that share a start must all part ways, and along every axis.
Verdict check_streams(const Spec& spec, const EngineMaker& engine);

// In tiles, no particle may stay frozen for ever. No mean would show that.
Verdict check_thawing(const Spec& spec, const EngineMaker& engine);

// At every step of a real trajectory, the reference must find the event that the engine found.
Verdict check_geometry(const Spec& spec, const EngineMaker& engine, std::uint32_t steps);

// The means and g(r) of two finished runs of one system.
Verdict check_agreement(const CaseState& first, const CaseState& second);

// Exact, published and independently computed values.
struct KnownValue {
  std::string observable;
  bool is_tau;  // otherwise the mean
  Measured value;
  std::string source;
  std::optional<double> height = std::nullopt;  // over the floor, if it is of the density profile
};
std::vector<KnownValue> exact_values(const Spec& spec);
// Those, and the others.
std::vector<KnownValue> known_values(const Spec& spec);
Verdict check_known_value(const CaseState& run, const KnownValue& known);

// At constant pressure the mean Z is beta P V / N, with the mean volume.
Verdict check_equation_of_state(const CaseState& run);

// The density of sites that touch a wall is the pressure on it. The sites must be of one size.
Verdict check_contact(const CaseState& run);
// The floor bears the weight more than the ceiling, which is the floor of a run with -gravity.
Verdict check_weight(const CaseState& run, const CaseState& upside_down);

}  // namespace chainswarm
