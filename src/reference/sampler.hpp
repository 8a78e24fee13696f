// The reference sampler: one chain, all pairs, written to be read beside the paper's Algorithm 1.
#pragma once

#include <functional>
#include <optional>
#include <ranges>

#include "src/reference/flow.hpp"

namespace chainswarm::reference {

struct Event {
  double time;
  std::uint32_t mover;  // sites
  std::uint32_t target;
  bool by_attraction;
};

struct WallEvent {
  double time;
  std::uint32_t site;
  std::size_t wall;  // among the configuration's
};

class Sampler {
 public:
  // Takes up the chain where `record` left it.
  Sampler(System& system, const ChainRecord& record, std::uint32_t replica);
  [[nodiscard]] ChainRecord record() const;
  // Those of this run, to the replica's rows.
  void add_axis_virials(std::uint32_t* words) const;

  // Runs for `ticks` of the clock, or until `most_steps` are taken.
  void run(std::uint64_t ticks, std::uint64_t most_steps);

  // These three are for event chains.
  [[nodiscard]] const Flow& flow() const { return *flow_; }
  // The first event within `time`. For a soft potential, budget(event) is the energy that its pair
  // may gain before it.
  using Budget = std::function<double(const Event&)>;
  [[nodiscard]] std::optional<Event> next_event(double time, const Budget& budget) const;
  [[nodiscard]] std::optional<WallEvent> next_wall(double time) const;

  // Of the active particle.
  [[nodiscard]] std::ranges::iota_view<std::uint32_t, std::uint32_t> moving_sites() const;

 private:
  // Each takes one step, and returns the time that has then elapsed.
  [[nodiscard]] double metropolis_step(double elapsed);
  [[nodiscard]] double chain_step(double elapsed, double duration);

  double time_to_pull(double most);
  void refresh();
  [[nodiscard]] Meeting meeting_at(const Event& event) const;
  [[nodiscard]] double travel_and_lift(double longest);
  [[nodiscard]] double watch(double time);
  [[nodiscard]] double field_bound() const;
  void try_field();
  void propose_swap();
  void propose();

  System& system_;
  const Params& params_;
  ChainRecord record_;  // for its counters
  Dice dice_;
  std::unique_ptr<Flow> flow_;  // null under Metropolis
  double until_refresh_;
  double virial_ = 0;
  Vector axis_virials_;
};

}  // namespace chainswarm::reference
