// What can be done to replicas between two legs, outside the loop of any model.
#pragma once

#include <span>

#include "kernels/engine.hpp"

namespace chainswarm {

// Changes replicas in a way that no move does: their conditions, say, or which of them go on. It
// must depend on nothing but the Swarm, or the engines' bits would differ.
class Updater {
 public:
  Updater() = default;
  Updater(const Updater&) = delete;
  Updater& operator=(const Updater&) = delete;
  virtual ~Updater() = default;

  virtual void update(Swarm& swarm) = 0;
};

// Runs the updater on the engine's Swarm. Every chain is then refreshed, since it was drawn for the
// replica as it was.
void update_between_legs(Engine& engine, Swarm& swarm, Updater& updater);

// These are what updaters are made of.

// The energy in kT, without hard cores, that each replica would have under `other`: a case with the
// same rows, such as one at another temperature. It takes the loops that measure, one for each
// shape.
std::vector<double> energies_under(const Params& other, const Swarm& swarm, int threads);

// Replica k takes the rows of replica parents[k], both counted from the Swarm's first. It keeps its
// own random numbers and sums, so copies soon part.
void gather(Swarm& swarm, std::span<const std::uint32_t> parents);

}  // namespace chainswarm
