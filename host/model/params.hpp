// From a case to the numbers that engines run on.
#pragma once

#include "host/model/plan.hpp"

namespace chainswarm {

// Each has its own key, so that a pilot run is independent of the production that it tunes.
enum class Stage : std::uint8_t { kProduction, kPilot };

// The random key of a new case. It comes from the system, the scheme and the seed, not from the
// case's place in a sweep or how long it runs. Nor has a key at its usual value a part, so a new
// one changes no trajectory.
Key key_of(const Json& config, Stage stage = Stage::kProduction);
Key key_of_text(const std::string& text, Stage stage = Stage::kProduction);

// The packing fraction of hard particles with about the same structure.
double effective_density(const Spec& spec);

// Per unit of flow time, without running anything.
double rough_collision_rate(const Spec& spec);

// Without a measured collision rate, ecmc-met and swaps take the rough one.
Params params_of(const Spec& asked, const Tuning& tuning = {}, Stage stage = Stage::kProduction);

}  // namespace chainswarm
