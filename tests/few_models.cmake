# In place of src/models/list.cmake, for a build that needs only hard disks and dimers.
shape(Disks)
chain(translation Translation UnitHard)
move(metropolis   Metropolis  UnitHard)
move(-            Relax       AnyHard)

shape(Dimers)
chain(hybrid      Bisector    UnitHard)
move(metropolis   Metropolis  UnitHard)
move(-            Relax       AnyHard)

shape(Spheres)
move(metropolis   Metropolis  UnitHard)

shape(Bodies)
move(metropolis   Metropolis  UnitHard)

shape(Solids)
move(metropolis   Metropolis  UnitHard)
