// A case that is annealed: its limits, and what its plan makes of each stage.
#pragma once

#include "host/model/observables.hpp"
#include "kernels/annealing.hpp"

namespace chainswarm {

inline constexpr std::uint32_t kUsualPopulations = 16;
inline constexpr std::uint32_t kMostStages = 20000;

// Fills in the defaults. None depends on the machine.
void complete_annealing(Spec& spec);

// Throws an InputError if the case cannot be annealed.
void check_annealing(const Spec& spec);

inline Populations populations_of(const Spec& spec) {
  return {spec.populations.value_or(1), spec.replicas_together()};
}

// The gas that annealing begins with: so thin that about half of all random configurations are free
// of overlaps, and at the first temperature.
Rung first_rung(const Spec& spec);

// One stage, as a case that is not annealed.
Spec spec_at(Spec spec, const Rung& rung);
// Whose one leg is the stage's chains. `spec` is the stage's.
Plan plan_at(const Spec& spec, const Rung& rung);

AnnealingStage stage_of(const Spec& spec, const Key& key, std::span<const Rung> rungs,
                        std::uint32_t number);

}  // namespace chainswarm
