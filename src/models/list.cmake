# The one list of models. From it the build makes a unit of compilation for each shape and engine,
# and the program learns which schemes a shape has, and with which interactions.
#
#   shape(SHAPE)           the type in src/shapes/ that the next lines are about
#   chain(FLOW SETS...)    the event chain of a flow in src/flows/
#   move(MOVE SETS...)     a driver in src/moves/
#
# A shape's first scheme is its default. SETS are from src/interactions/sets.hpp, and a case takes
# the first that has all it needs. Each costs build time, so a narrow one must earn its place:
# see docs/performance.md, "Narrow models".

shape(Disks)
chain(Translation UnitHard TiledHard SizedHard Everything)
chain(Axes        UnitHard TiledHard Everything)
chain(Rotation    UnitHard Everything)
chain(Newtonian   UnitHard TiledHard Everything)
chain(Orbit       Everything)
move(Metropolis   Everything)
move(Relax        AnyHard)
move(Rescale      PairsInAnyBox)

shape(Dimers)
chain(Bisector       UnitHard TiledHard AllButSwaps)
chain(Rigid          UnitHard AllButSwaps)
chain(NewtonianRigid UnitHard TiledHard AllButSwaps)
move(EcmcMet         UnitHard AllButSwaps)
move(Metropolis      AllButSwaps)
move(Relax           AnyHard)
move(Rescale         PairsInAnyBox)

shape(Spheres)
chain(Translation UnitHard TiledHard Everything)
chain(Axes        UnitHard Everything)
chain(Newtonian   UnitHard TiledHard HardWithSwaps UnitLennardJones Everything)
chain(Orbit       Everything)
move(Metropolis   Everything)
move(Relax        AnyHard)
move(Rescale      PairsInAnyBox)

shape(Bodies)
chain(Rigid          UnitHard AllButSwaps)
chain(NewtonianRigid UnitHard AllButSwaps HardPolygons)
move(EcmcMet         AllButSwaps)
move(Metropolis      AllButSwaps HardPolygons)
move(Relax           AnyHard HardPolygons)
move(Rescale         PairsInAnyBox HardPolygons)

shape(Solids)
chain(InPlanes<Rigid>          UnitHard AllButSwaps)
chain(InPlanes<NewtonianRigid> UnitHard AllButSwaps)
chain(FreeFlight<2>            HardRods)
chain(FreeFlight<3>            HardPolyhedra)
move(EcmcMet                   AllButSwaps)
move(Metropolis                AllButSwaps HardHulls)
move(Relax                     AnyHard HardHulls)
move(Rescale                   PairsInAnyBox HardHulls)
