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
chain(translation Translation UnitHard SizedHard Everything)
chain(axes        Axes        UnitHard SizedHard SoftWithSwaps)
chain(rotation    Rotation    UnitHard Everything)
chain(newtonian   Newtonian   UnitHard Everything)
move(metropolis   Metropolis  UnitHard Everything)
move(-            Relax       SizedHard)

shape(Dimers)
chain(hybrid      Bisector    UnitHard SoftInField)
chain(rotation    Bisector    UnitHard SoftInField)
chain(rigid       Rigid       UnitHard HardInField)
chain(newtonian   NewtonianRigid UnitHard HardInField)
move(ecmc-met     EcmcMet     UnitHard SoftInField)
move(metropolis   Metropolis  UnitHard SoftInField)
move(-            Relax       SizedHard)

shape(Spheres)
chain(translation Translation UnitHard SizedHard Everything)
chain(axes        Axes        UnitHard SizedHard SoftWithSwaps)
chain(newtonian   Newtonian   UnitHard Everything)
move(metropolis   Metropolis  UnitHard Everything)
move(-            Relax       SizedHard)

shape(Bodies)
chain(rigid       Rigid       UnitHard HardInField)
chain(newtonian   NewtonianRigid UnitHard HardInField)
move(ecmc-met     EcmcMet     HardInField)
move(metropolis   Metropolis  HardInField)
move(-            Relax       SizedHard)
