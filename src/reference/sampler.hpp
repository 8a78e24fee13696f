// The reference sampler: one chain, all pairs, written to be read beside the paper's Algorithm 1.
#pragma once

#include <functional>
#include <optional>

#include "src/chain.hpp"
#include "src/reference/system.hpp"

namespace chainswarm::reference {

struct Event {
  double time;
  std::uint32_t mover;  // sites
  std::uint32_t target;
};

class Sampler {
 public:
  // Takes up the chain where `record` left it.
  Sampler(System& system, const ChainRecord& record, std::uint32_t replica);
  [[nodiscard]] ChainRecord record() const;

  // Runs for `ticks` of the clock, or until `most_steps` are taken.
  void run(std::uint64_t ticks, std::uint64_t most_steps);

  // The first event within `time`. For a soft potential, budget(mover, target) is the energy that
  // the pair may gain before it.
  using Budget = std::function<double(std::uint32_t, std::uint32_t)>;
  [[nodiscard]] std::optional<Event> next_event(double time, const Budget& budget) const;

 private:
  [[nodiscard]] double uniform();
  [[nodiscard]] double gaussian();
  [[nodiscard]] double exponential();
  [[nodiscard]] Vector gaussian_vector();
  [[nodiscard]] double speed_of(double gaussian_length) const;

  void refresh();
  [[nodiscard]] Path path_of(std::uint32_t site) const;
  [[nodiscard]] Vector rigid_velocity(std::uint32_t site) const;
  [[nodiscard]] double speed_of_site(std::uint32_t site) const;
  void lift_rigid(const Event& event, Vector normal, double centres_along_normal);
  void lift_newtonian(const Event& event, Vector normal);
  [[nodiscard]] double field_bound() const;
  void try_field();
  void propose_swap();
  [[nodiscard]] double flow(double longest);
  void lift(const Event& event, Vector direction);
  [[nodiscard]] Vector direct_rule(Vector direction, Vector normal);
  void propose();

  System& system_;
  const Params& params_;
  ChainRecord record_;  // for its counters
  std::uint32_t replica_;

  // The lifting variable.
  std::uint32_t active_;
  Vector direction_;
  double speed_ = 1;
  double curvature_ = 0;  // of a disk's circle
  double spin_ = 0;       // under the rigid flow, where the direction is the centre's velocity
  double newtonian_speed_ = 0;
  bool turning_ = false;    // a dimer, about its bisector
  bool proposing_ = false;  // ECMC+Met

  double until_refresh_;
  double virial_ = 0;

  std::array<std::uint64_t, 4> random_words_{};
  std::uint64_t draws_ = 0;  // in this step
};

}  // namespace chainswarm::reference
