// Whether a pilot has reached equilibrium. Near freezing, replicas from a random start can stay
// fluid, steadily and alike, where the truth is a crystal, and the other way round. Only replicas
// that begin in the other phase show that.
#pragma once

#include "host/run/walk.hpp"

namespace chainswarm {

class EquilibriumJudge {
 public:
  explicit EquilibriumJudge(Spec spec) : spec_(std::move(spec)) {}

  // The cause and the remedy, or nothing if the rounds so far show an equilibrium.
  std::string doubt_about(const Walk& own, const Tuning& tuning, const EngineChoice& choice);

  // How long replicas of the two phases kept apart, beyond a first round. A small
  // system may then visit that phase, seldom and for as long, before a pilot has seen it do so.
  [[nodiscard]] double sweeps_of_other_phase() const { return sweeps_apart_; }

 private:
  std::string disputed_by(const Spec& other, const Walk& own, const Tuning& tuning,
                          const EngineChoice& choice);

  Spec spec_;
  std::optional<std::string> boiling_;  // once that has been tried
  std::optional<Walk> witness_;         // from the other phase
  double sweeps_apart_ = 0;
};

}  // namespace chainswarm
