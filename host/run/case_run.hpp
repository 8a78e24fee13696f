// Drives one case through burn-in and production, a slice of time at once.
#pragma once

#include "host/model/case_state.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

inline constexpr double kLargestOverlap = 1e-5;

// Under MPI, every rank makes the same calls, and holds its own part of the replicas.
class CaseRun {
 public:
  // The state must have a plan. Generates the starts if it has no ensemble.
  CaseRun(CaseState& state, const Shard& shard, EngineChoice choice);

  void work(double seconds);

  // Audits the replicas, and puts them into the state, where they are valid until the next work().
  void collect();

  [[nodiscard]] const CaseState& state() const { return state_; }
  [[nodiscard]] std::uint32_t replicas() const { return replicas_; }
  // Nominal, for all replicas, with the burn-in. Under target_error, the total is a forecast.
  [[nodiscard]] double events_done() const;
  [[nodiscard]] double events_in_all() const;

 private:
  std::uint64_t burn(std::uint64_t most_legs);
  std::uint64_t sample(std::uint64_t most_legs);
  void record_trace(int point);
  void check_precision();
  [[nodiscard]] double events_in(double burn_legs, double legs) const;

  CaseState& state_;
  Plan plan_;
  EngineChoice choice_;
  Params params_;
  Measures measures_;
  std::uint32_t replicas_;
  std::shared_ptr<Ensemble> own_;
  std::unique_ptr<Engine> engine_;
  double events_per_second_ = 2e6;
  double samples_forecast_ = 0;
};

// Plans and runs a case to its end, with no file.
CaseState run_to_end(const Spec& spec, const EngineChoice& choice);

// Throws a Failure that names the first replica with an overlap, or returns the worst harmless one.
double audit(const Spec& spec, const Ensemble& ensemble, int threads);

}  // namespace chainswarm
