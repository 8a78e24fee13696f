# The one list of models. From it the build makes a unit of compilation for each shape and engine,
# and the program learns which schemes a shape has, and with which interactions.
#
#   shape(SHAPE)           the type in src/shapes/ that the next lines are about
#   chain(FLOW SETS...)    the event chain of a flow in src/flows/
#   move(MOVE SETS...)     a driver in src/moves/
#
# A shape's first scheme is its default. SETS are from src/interactions/sets.hpp, and a case takes
# the first that has all it needs. Each costs build time, so list a narrow one only where it is hot.

shape(Disks)
chain(Translation UnitHard TiledHard SizedHard Everything)
chain(Axes        UnitHard TiledHard SizedHard Everything)
chain(Rotation    UnitHard Everything)
chain(Newtonian   UnitHard TiledHard SizedHard HardWithSwaps Everything)
chain(Orbit       Everything)
move(Metropolis  UnitHard SizedHard Everything)
move(Relax       AnyHard)

shape(Dimers)
chain(Bisector    UnitHard TiledHard AllButSwaps)
chain(Rigid       UnitHard AllButSwaps)
chain(NewtonianRigid UnitHard TiledHard AllButSwaps)
move(EcmcMet     UnitHard AllButSwaps)
move(Metropolis  UnitHard AllButSwaps)
move(Relax       AnyHard)

shape(Spheres)
chain(Translation UnitHard TiledHard SizedHard Everything)
chain(Axes        UnitHard SizedHard Everything)
chain(Newtonian   UnitHard TiledHard SizedHard HardWithSwaps UnitLennardJones Everything)
chain(Orbit       Everything)
move(Metropolis  UnitHard SizedHard Everything)
move(Relax       AnyHard)

shape(Bodies)
chain(Rigid       UnitHard SizedHard AllButSwaps)
chain(NewtonianRigid UnitHard SizedHard AllButSwaps)
move(EcmcMet     SizedHard AllButSwaps)
move(Metropolis  SizedHard AllButSwaps)
move(Relax       AnyHard)

shape(Solids)
chain(InPlanes<Rigid> UnitHard AllButSwaps)
chain(InPlanes<NewtonianRigid> UnitHard AllButSwaps)
move(EcmcMet     AllButSwaps)
move(Metropolis  AllButSwaps)
move(Relax       AnyHard)
