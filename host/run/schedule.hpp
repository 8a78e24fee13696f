// In which order a sweep's cases run, and how long they will take. The cheapest goes first, and one
// that turns out dear gives way.
#pragma once

#include <functional>

#include "host/model/case_state.hpp"
#include "host/run/stop.hpp"

namespace chainswarm {

// What a case has left to do. Its unit of work is an event of hard disks.
struct Load {
  double work = 0;
  bool is_guess = false;     // since no pilot has run
  bool is_troubled = false;  // it has gone astray, or will
};

double work_of_event(const Spec& spec);
Load load_of(const CaseState& state);

class Schedule {
 public:
  // The cores and the cards each have one.
  using Queue = int;

  void add(std::size_t index, const CaseState& state, Queue queue);
  // Returns whether it was there.
  bool remove(std::size_t index) { return open_.erase(index) > 0; }
  [[nodiscard]] bool has_waiting() const;

  // The first of those that wait there, and that `may` allows. No clock decides that, or whether a
  // planned case is in the way, so that all ranks of MPI keep to one order.
  [[nodiscard]] std::optional<std::size_t> next(Queue queue,
                                                const std::function<bool(std::size_t)>& may) const;
  void set_waiting(std::size_t index, bool is_waiting) { open_.at(index).is_waiting = is_waiting; }
  [[nodiscard]] bool is_in_the_way(std::size_t index) const;

  // News from a case that runs.
  void note_state(std::size_t index, const CaseState& state);
  void note_sampling(std::size_t index, double work_done, double work_left, double seconds);
  void note_overhead(double seconds) { overhead_seconds_ += seconds; }

  // Nothing until some case has sampled.
  [[nodiscard]] std::optional<double> seconds_left() const;

 private:
  struct Entry {
    Load load;
    double guess;  // its first load, if that was one
    Queue queue;
    bool is_waiting = true;
  };
  // With a guess corrected by how other cases' guesses have turned out.
  [[nodiscard]] double work_of(const Entry& entry) const;

  std::map<std::size_t, Entry> open_;
  double correction_ = 1;
  double planned_ = 0;  // cases that had been guessed at
  double work_done_ = 0;
  double sampling_seconds_ = 0;
  double overhead_seconds_ = 0;  // in pilots, starts and summaries
  Stopwatch since_start_;
};

}  // namespace chainswarm
