// Drives one case through the stages of its annealing.
#pragma once

#include "host/run/running_case.hpp"
#include "host/run/self_check.hpp"

namespace chainswarm {

class AnnealingRun final : public RunningCase {
 public:
  AnnealingRun(CaseState& state, std::shared_ptr<Swarm> own, EngineChoice choice);

  void work(double seconds) override;
  [[nodiscard]] bool is_over() const override { return state_.finished; }
  void collect() override;
  [[nodiscard]] const EngineChoice& choice() const override { return choice_; }
  [[nodiscard]] double events_done() const override { return events_in(state_.legs); }
  [[nodiscard]] double events_in_all() const override { return events_in(plan_.rungs.size()); }

 private:
  [[nodiscard]] AnnealingStage stage(std::uint64_t number) const;
  [[nodiscard]] double events_in(std::uint64_t stages) const;

  CaseState& state_;
  Plan plan_;
  EngineChoice choice_;
  CheckedWork checked_earlier_;
  std::optional<SelfCheck> self_check_;
  std::shared_ptr<Swarm> own_;
  std::unique_ptr<Annealer> annealer_;
};

// Gives the replicas their random places, their families, and the energy by which the first stage
// weighs them.
void begin_populations(const Spec& spec, const AnnealingStage& first, std::uint32_t size,
                       Swarm& swarm, int threads);

}  // namespace chainswarm
