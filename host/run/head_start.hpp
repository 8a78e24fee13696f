// A burn-in that a pilot has run on the case's own first replicas, with production's random numbers
// and legs. Production that takes it over gets the bits that it would have got by itself.
#pragma once

#include "host/model/case_state.hpp"

namespace chainswarm {

class HeadStart {
 public:
  HeadStart(const Key& key, const Plan& plan, const Swarm& starts)
      : key_(key), plan_(plan), at_points_{starts} {}

  [[nodiscard]] const Key& key() const { return key_; }
  [[nodiscard]] std::uint64_t legs_to_next_point() const {
    return plan_.burn_legs_at(static_cast<int>(at_points_.size())) - legs_;
  }

  // After the engine has run so many more legs of the swarm.
  void note(std::uint64_t legs, Engine& engine, const Swarm& swarm) {
    const bool is_at_point = legs == legs_to_next_point();
    legs_ += legs;
    if (!is_at_point) return;
    engine.download();
    at_points_.push_back(at_points_.front());
    at_points_.back().positions = swarm.positions;
    at_points_.back().chains = swarm.chains;
  }

  // Whether it is the whole burn-in of all these replicas.
  [[nodiscard]] bool serves(const CaseState& state, ReplicaRange range) const {
    return state.plan && state.key == key_ && at_points_.size() == kTracePoints &&
           static_cast<const Tuning&>(*state.plan) == plan_ &&
           state.plan->burn_legs == plan_.burn_legs &&
           state.plan->burn_leg_ticks == plan_.burn_leg_ticks &&
           range.end() <= at_points_.front().range.end();
  }

  // Puts the replicas where they were at a point of the trace.
  void place(int point, Swarm& swarm) const {
    Swarm part = at_points_[point].slice(swarm.range);
    swarm.positions = std::move(part.positions);
    swarm.chains = std::move(part.chains);
  }

 private:
  Key key_;
  Plan plan_;
  std::vector<Swarm> at_points_;
  std::uint64_t legs_ = 0;
};

}  // namespace chainswarm
