// Watches a pressure, an energy or the target relax after the start. That can be far slower than
// the observable's tau_int, in which the noise of each sample hides it.
#pragma once

#include <vector>

namespace chainswarm {

class Settling {
 public:
  // With fewer, their scatter is no sound error bar.
  static constexpr unsigned kFewestReplicas = 8;

  // Each replica's mean over the next stretch, which ends after so many sweeps in all. Stretches
  // should about double in length.
  void add(double end_sweeps, std::vector<double> means);

  // The end of the last stretch that differs from the final one, or that its replicas still
  // remember in the next.
  [[nodiscard]] double sweeps() const;

  // Whether that lies before the last three.
  [[nodiscard]] bool has_settled() const;

  // Whether not even the last two can be taken for one equilibrium.
  [[nodiscard]] bool is_unsteady() const;

  // Whether other replicas end at the same mean.
  [[nodiscard]] bool agrees_with(const Settling& other) const;

 private:
  struct Stretch {
    double end_sweeps;
    std::vector<double> means;
  };
  [[nodiscard]] bool is_transient(std::size_t index) const;

  std::vector<Stretch> stretches_;
};

}  // namespace chainswarm
