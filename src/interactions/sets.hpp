// The sets of interactions that models are compiled with. A wider set does all that a narrower one
// does, but asks at run time which of its parts a case has.
#pragma once

#include "src/curves/harmonic.hpp"
#include "src/curves/lennard_jones.hpp"
#include "src/curves/power_law.hpp"
#include "src/curves/square_step.hpp"
#include "src/curves/tabulated.hpp"
#include "src/curves/yukawa.hpp"
#include "src/hulls/polyhedra.hpp"
#include "src/interactions/axis_virials.hpp"
#include "src/interactions/edges.hpp"
#include "src/interactions/field.hpp"
#include "src/interactions/hulls.hpp"
#include "src/interactions/landscapes.hpp"
#include "src/interactions/pairs.hpp"
#include "src/interactions/poisson_clock.hpp"
#include "src/interactions/swaps.hpp"
#include "src/interactions/tethers.hpp"
#include "src/interactions/walls.hpp"

namespace chainswarm {

using AnyCurve =
    OneOf<LennardJonesTail, LennardJonesCore, PowerLaw, SquareStep, Harmonic, Yukawa, Tabulated>;
using AnyPairs = Pairs<PairTables, AnyCurve>;
using LennardJonesPairs = Pairs<UnitRadii, Cut<LennardJonesCore>, Cut<LennardJonesTail>>;
using AnyField = Field<Wave, Gravity, Trap, Profile>;

// No interaction, but it has the model's World serve each replica's conditions.
struct OwnConditions : Interaction {
  static constexpr Features kFeatures = kConditionsFeature;
};

struct UnitHard : Interactions<Pairs<UnitRadii>> {};
struct TiledHard : Interactions<Pairs<UnitRadii>, Edges> {};
struct SizedHard : Interactions<Pairs<AnyRadii>> {};
struct HardWithSwaps : Interactions<Pairs<AnyRadii>, PoissonClock<Swaps<Pairs<AnyRadii>>>> {};
struct UnitLennardJones : Interactions<LennardJonesPairs> {};
struct AllButSwaps
    : Interactions<AnyPairs, Walls, Edges, PoissonClock<AnyField>, OwnConditions, AxisVirials> {};
struct Everything : Interactions<AnyPairs, Walls, Edges, PoissonClock<Swaps<AnyPairs>, AnyField>,
                                 Tethers, OwnConditions, AxisVirials> {};
// For a change of the box.
struct PairsInAnyBox : Interactions<AnyPairs, OwnConditions> {};
// For starts, which know only sizes.
struct AnyHard : Interactions<Pairs<PairTables>, Walls, Edges> {};
// For convex bodies.
struct HardPolygons : Interactions<Hulls<Polygons>, OwnConditions> {};
struct HardRods : Interactions<Hulls<Rods>, OwnConditions> {};
struct HardPolyhedra : Interactions<Hulls<Polyhedra>, OwnConditions> {};
struct HardHulls : Interactions<Hulls<RodsOrPolyhedra>, OwnConditions> {};

}  // namespace chainswarm
