// A run that checks itself. The card, the vector path and the portable path must give equal bits,
// so some of the work is done twice, and any difference is a fault (docs/validation.md).
#pragma once

#include <mutex>
#include <set>

#include "host/base/errors.hpp"
#include "host/model/case_state.hpp"
#include "host/run/machine.hpp"

namespace chainswarm {

// Nothing that the suspect has made since the last checkpoint may be saved.
class Mismatch : public Failure {
 public:
  enum class Suspect : std::uint8_t { kCard, kCores };

  Mismatch(Suspect which, const std::string& message) : Failure("{}", message), suspect(which) {}

  Suspect suspect;
};

// For one case. Every check throws a Mismatch if it finds a difference.
class SelfCheck {
 public:
  SelfCheck(const CaseState& state, EngineChoice choice);

  // For the engines that the choice makes on a card, which this must outlive.
  [[nodiscard]] Shadowing shadowing();

  // These run a short batch from copies of the first replicas. Unlike a shadow, that also covers
  // the sums over replicas. The first holds the vector path against the portable one, and the
  // second each card against the cores.
  void try_vector_path(const Swarm& replicas);
  void try_cards(const Swarm& replicas, unsigned team);
  // Both of those, for a brief form of the stage that the replicas are ready for.
  void try_annealing(const Swarm& replicas, const AnnealingStage& stage);

  [[nodiscard]] CheckedWork done() const;
  // That of all ranks, which call this together, and of the run's earlier stretches.
  [[nodiscard]] CheckedWork with_earlier(const CheckedWork& earlier) const;

  // What is compared, and what to say if the two differ.
  struct Comparison {
    std::string tried;
    std::string trusted;
    Mismatch::Suspect suspect;
  };
  void compare(const Comparison& comparison, const Swarm& before, const Swarm& tried,
               const Swarm& trusted);

 private:
  struct Batch {
    Measures measures;
    Swarm start;
    Legs legs;
  };
  [[nodiscard]] Batch batch_of(const Swarm& replicas, std::uint32_t events_of_leg,
                               bool measures_less) const;
  [[nodiscard]] Swarm after(const Batch& batch, const EngineChoice& engine) const;
  [[nodiscard]] Comparison comparison_for(int gpu) const;

  Spec spec_;
  Plan plan_;
  Params params_;
  EngineChoice choice_;

  mutable std::mutex lock_;  // each card's thread compares
  std::set<std::uint32_t> replicas_;
  CheckedWork done_;
};

}  // namespace chainswarm
