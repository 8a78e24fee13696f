// The sets of interactions that models are compiled with. A wider set does all that a narrower one
// does, but asks at run time which of its parts a case has.
#pragma once

#include "src/interactions/field.hpp"
#include "src/interactions/pairs.hpp"
#include "src/interactions/poisson_clock.hpp"
#include "src/interactions/power_law.hpp"
#include "src/interactions/swaps.hpp"

namespace chainswarm {

using AnyPairs = Pairs<AnyRadii, PowerLaw>;

struct UnitHard : Interactions<Pairs<UnitRadii>> {};
struct SizedHard : Interactions<Pairs<AnyRadii>> {};
struct HardInField : Interactions<Pairs<AnyRadii>, PoissonClock<Field>> {};
struct SoftInField : Interactions<AnyPairs, PoissonClock<Field>> {};
struct SoftWithSwaps : Interactions<AnyPairs, PoissonClock<Swaps>> {};
struct Everything : Interactions<AnyPairs, PoissonClock<Swaps, Field>> {};

}  // namespace chainswarm
