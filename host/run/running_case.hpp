// A case that has its plan, as a campaign drives it: a slice of time at once.
#pragma once

#include "host/run/head_start.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

// Under MPI, every rank makes the same calls, and holds its own part of the replicas.
class RunningCase {
 public:
  RunningCase() = default;
  RunningCase(const RunningCase&) = delete;
  RunningCase& operator=(const RunningCase&) = delete;
  virtual ~RunningCase() = default;

  virtual void work(double seconds) = 0;
  [[nodiscard]] virtual bool is_over() const = 0;

  // Audits the replicas and the cards, and puts a copy into the state.
  virtual void collect() = 0;

  [[nodiscard]] virtual const EngineChoice& choice() const = 0;
  // Nominal, for all replicas, with the burn-in. Under target_error, the total is a forecast.
  [[nodiscard]] virtual double events_done() const = 0;
  [[nodiscard]] virtual double events_in_all() const = 0;
};

// Makes the starts, unless it is given this rank's replicas.
std::unique_ptr<RunningCase> begin_case(CaseState& state, std::shared_ptr<Swarm> own,
                                        const EngineChoice& choice,
                                        const std::optional<HeadStart>& head_start);

// Plans and runs a case to its end, with no file.
CaseState run_to_end(const Spec& spec, const EngineChoice& choice);

}  // namespace chainswarm
