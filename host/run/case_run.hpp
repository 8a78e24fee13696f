// Drives one case through burn-in and production.
#pragma once

#include "host/base/errors.hpp"
#include "host/results/summary.hpp"
#include "host/run/running_case.hpp"
#include "host/run/self_check.hpp"

namespace chainswarm {

// Rounding grows with the lengths in play, which for the named shapes are those of the radius.
inline double largest_overlap(const Spec& spec) {
  return 1e-5 * std::max({1.0, spec.widest_diameter() / 2, spec.reach() / 2,
                          spec.walls == WallsId::kBall ? spec.sides()[0] / 40 : 0});
}

class CaseRun final : public RunningCase {
 public:
  CaseRun(CaseState& state, std::shared_ptr<Swarm> own, EngineChoice choice,
          const std::optional<HeadStart>& head_start = {});

  void work(double seconds) override;
  // After the burn-in, for a caller that measures by itself: moves on as production would.
  const Swarm& pass_one_interval();
  [[nodiscard]] bool is_burning() const {
    return state_.burn_legs < plan_.burn_legs || state_.extra_legs > 0;
  }
  [[nodiscard]] bool is_over() const override { return state_.finished || has_gone_astray_; }
  void collect() override;

  [[nodiscard]] const EngineChoice& choice() const override { return choice_; }
  [[nodiscard]] double events_done() const override;
  [[nodiscard]] double events_in_all() const override;
  [[nodiscard]] double sweeps_in_all() const;  // of the production

 private:
  void take_over(const HeadStart& head_start);
  std::uint64_t burn(std::uint64_t most_legs);
  std::uint64_t burn_as_planned(std::uint64_t most_legs);
  std::uint64_t burn_on(std::uint64_t most_legs);
  void begin_afresh();
  bool lengthen_burn_in_if_unsteady(const Summary& summary);
  std::uint64_t sample(std::uint64_t most_legs);
  void record_trace(int point);
  // Only the root gets the replicas.
  CaseState gathered();
  void download();
  void check_precision();
  void watch_for_parting();
  [[nodiscard]] double events_in(double burn_legs, double legs) const;

  CaseState& state_;
  Plan plan_;
  EngineChoice choice_;
  Params params_;
  Measures measures_;
  std::uint32_t replicas_;
  CheckedWork checked_earlier_;
  std::optional<SelfCheck> self_check_;
  std::shared_ptr<Swarm> own_;
  std::unique_ptr<Engine> engine_;
  double legs_at_once_ = 1;
  double samples_forecast_ = 0;
  double next_watch_seconds_ = 5;
  bool has_gone_astray_ = false;
};

// Counts the production so far as burn-in. Only the root has the replicas.
void discard_samples(CaseState& state, const Swarm* sampled);

class OverlapFound : public Failure {
  using Failure::Failure;
};

// Throws that for the first replica with an overlap, or returns the worst harmless one.
double audit(const Spec& spec, const Swarm& swarm, int threads);

}  // namespace chainswarm
