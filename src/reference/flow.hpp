// The reference's flows: each keeps its lifting variable, and says how it travels and lifts.
#pragma once

#include <memory>

#include "src/models/listed.hpp"
#include "src/reference/dice.hpp"
#include "src/reference/geometry.hpp"
#include "src/reference/system.hpp"
#include "src/state/chain.hpp"

namespace chainswarm::reference {

// An event, once the mover has arrived at it.
struct Meeting {
  std::uint32_t mover;  // sites
  std::uint32_t target;
  Vector normal;
  Vector between_centres;
  Vector point;  // of the line of force, from the mover's centre
};

// As it stands, this is translation at unit speed under the case's lifting rule.
class Flow {
 public:
  // Takes up the lifting variable where `record` left it.
  Flow(System& system, Dice& dice, const ChainRecord& record);
  Flow(const Flow&) = delete;
  Flow& operator=(const Flow&) = delete;
  virtual ~Flow() = default;

  void save(ChainRecord& record) const;
  [[nodiscard]] std::uint32_t active() const { return active_; }

  virtual void refresh();
  virtual void after_stall() {}

  // Of one of the active particle's sites.
  [[nodiscard]] virtual Path path_of(std::uint32_t /*site*/) const { return {direction_, 0}; }
  [[nodiscard]] virtual double speed_of(std::uint32_t /*site*/) const { return pace(); }
  // Of a convex body.
  [[nodiscard]] virtual Vector angular_velocity() const { return {}; }
  // The flow's length in a unit of time.
  [[nodiscard]] virtual double pace() const { return 1; }
  // Less than half a turn, so that a step holds at most one approach to each target.
  [[nodiscard]] virtual double longest_time() const { return kInfinity; }

  // Moves the active particle. The lifting variable follows the site `leader`.
  void travel(std::uint32_t leader, double time);

  // Returns the event's share of the virial.
  virtual double lift(const Meeting& meeting);
  // At an event without a target, it goes back the way it came.
  virtual void reverse() { direction_ = -1 * direction_; }
  // So it does where this site meets a wall. Returns the share of the wall's virial.
  double turn_back(std::uint32_t site, Vector normal);

  // Whether the mover may keep the move at an event with a target.
  [[nodiscard]] virtual bool may_keep_the_move() const { return false; }
  // Whether the next step is a Metropolis proposal, after which it is asked to choose again.
  [[nodiscard]] virtual bool proposes() const { return false; }
  virtual void after_proposal() {}

 protected:
  // Begins a chain at a random site, along a Gaussian vector, which it returns.
  Vector begin_anywhere();
  // Turns the particle, and sets the direction for the end of the time.
  virtual void turn(Particle& particle, const Path& path, double length, double time);
  [[nodiscard]] virtual Vector direct_rule(Vector normal, Vector tangent);
  [[nodiscard]] virtual double wall_virial(Vector /*normal*/) const { return 1; }

  // One of the move's parameters, or the word that it stands for.
  [[nodiscard]] double parameter(const char* name) const { return parameter_of(params_, name); }
  [[nodiscard]] std::string word(const char* name) const;

  // A chain's words hold a vector, and one more number.
  [[nodiscard]] virtual Vector vector_to_keep() const { return direction_; }
  [[nodiscard]] virtual double number_to_keep() const { return 0; }
  [[nodiscard]] virtual std::uint32_t plane_to_keep() const { return 0; }
  [[nodiscard]] virtual Vector spin_to_keep() const { return {}; }
  static double kept_number(const ChainRecord& record) { return from_bits(record.move_words[3]); }
  static Vector kept_vector(const ChainRecord& record);

  System& system_;
  const Params& params_;
  Dice& dice_;
  std::uint32_t active_;
  Vector direction_;
};

template <class SomeFlow>
std::unique_ptr<Flow> make(System& system, Dice& dice, const ChainRecord& record) {
  return std::make_unique<SomeFlow>(system, dice, record);
}
std::unique_ptr<Flow> make_rigid(System& system, Dice& dice, const ChainRecord& record);
std::unique_ptr<Flow> make_newtonian_rigid(System& system, Dice& dice, const ChainRecord& record);
std::unique_ptr<Flow> make_free_flight(System& system, Dice& dice, const ChainRecord& record);

// Null if the move is no event chain, or has not been written a second time.
using FlowMaker = std::unique_ptr<Flow> (*)(System&, Dice&, const ChainRecord&);
FlowMaker maker_of(MoveId move);

}  // namespace chainswarm::reference
