# In place of src/models/list.cmake, for a build that needs only hard disks and dimers.
shape(Disks)
chain(Translation UnitHard)
move(Metropolis  UnitHard)
move(Relax       AnyHard)

shape(Dimers)
chain(Bisector    UnitHard)
move(Metropolis  UnitHard)
move(Relax       AnyHard)

shape(Spheres)
move(Metropolis  UnitHard)

shape(Bodies)
move(Metropolis  UnitHard)

shape(Solids)
move(Metropolis  UnitHard)
