# The one list of models. From it the build makes a unit of compilation for each shape and engine,
# and the program learns which schemes a shape has, and with which interactions.
#
#   shape(SHAPE)                  the type in src/shapes/ that the next lines are about
#   chain(SCHEME FLOW SETS...)    users' name for the event chain of a flow in src/flows/
#   move(SCHEME MOVE SETS...)     the same for a driver in src/moves/; "-" if it has no name
#
# A shape's first scheme is its default. SETS are from src/interactions/sets.hpp, and a case takes
# the first that has all it needs. Each costs build time, so list a narrow one only where it is hot.

shape(Disks)
chain(translation Translation UnitHard TiledHard SizedHard Everything)
chain(axes        Axes        UnitHard TiledHard SizedHard Everything)
chain(rotation    Rotation    UnitHard Everything)
chain(newtonian   Newtonian   UnitHard TiledHard SizedHard HardWithSwaps Everything)
chain(orbit       Orbit       Everything)
move(metropolis   Metropolis  UnitHard SizedHard Everything)
move(-            Relax       AnyHard)

shape(Dimers)
chain(hybrid      Bisector    UnitHard TiledHard AllButSwaps)
chain(rotation    Bisector    UnitHard AllButSwaps)
chain(rigid       Rigid       UnitHard AllButSwaps)
chain(newtonian   NewtonianRigid UnitHard TiledHard AllButSwaps)
move(ecmc-met     EcmcMet     UnitHard AllButSwaps)
move(metropolis   Metropolis  UnitHard AllButSwaps)
move(-            Relax       AnyHard)

shape(Spheres)
chain(translation Translation UnitHard TiledHard SizedHard Everything)
chain(axes        Axes        UnitHard SizedHard Everything)
chain(newtonian   Newtonian   UnitHard TiledHard SizedHard HardWithSwaps UnitLennardJones Everything)
chain(orbit       Orbit       Everything)
move(metropolis   Metropolis  UnitHard SizedHard Everything)
move(-            Relax       AnyHard)

shape(Bodies)
chain(rigid       Rigid       UnitHard SizedHard AllButSwaps)
chain(newtonian   NewtonianRigid UnitHard SizedHard AllButSwaps)
move(ecmc-met     EcmcMet     SizedHard AllButSwaps)
move(metropolis   Metropolis  SizedHard AllButSwaps)
move(-            Relax       AnyHard)

shape(Solids)
chain(rigid       InPlanes<Rigid> UnitHard AllButSwaps)
chain(newtonian   InPlanes<NewtonianRigid> UnitHard AllButSwaps)
move(ecmc-met     EcmcMet     AllButSwaps)
move(metropolis   Metropolis  AllButSwaps)
move(-            Relax       AnyHard)
