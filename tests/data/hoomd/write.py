"""Writes the files beside it with HOOMD-blue 7.2, which the tests do not need."""

import hoomd
import numpy as np


def simulation(types, typeid):
    sim = hoomd.Simulation(hoomd.device.CPU(notice_level=0), 1)
    snapshot = hoomd.Snapshot()
    snapshot.configuration.box = [16, 16, 0, 0, 0, 0]
    snapshot.particles.N = 4
    snapshot.particles.types = types
    snapshot.particles.typeid[:] = typeid
    snapshot.particles.position[:] = [[-4, -4, 0], [4, -4, 0], [-4, 4, 0], [4, 4, 0]]
    half = np.arange(4) / 3
    if typeid == 0:
        snapshot.particles.orientation[:, [0, 3]] = np.column_stack([np.cos(half), np.sin(half)])
    sim.create_state_from_snapshot(snapshot)
    return sim


def write(name, sim, moves):
    sim.operations.integrator = moves
    sim.run(20)
    logger = hoomd.logging.Logger()
    logger.add(moves, quantities=["type_shapes"])
    hoomd.write.GSD.write(sim.state, f"{name}.gsd")
    hoomd.write.GSD.write(sim.state, f"{name}-logged.gsd", logger=logger)


disks = hoomd.hpmc.integrate.Sphere()
disks.shape["A"], disks.shape["B"] = {"diameter": 2}, {"diameter": 2.8}
write("binary", simulation(["A", "B"], [0, 1, 0, 1]), disks)

dimers = hoomd.hpmc.integrate.SphereUnion()
dimers.shape["A"] = {"shapes": [{"diameter": 2}] * 2, "positions": [(1, 0, 0), (-1, 0, 0)]}
write("dimers", simulation(["A"], 0), dimers)

rigid = hoomd.md.constrain.Rigid()
rigid.body["centre"] = {
    "constituent_types": ["A", "A"],
    "positions": [(0.5, 0, 0), (-0.5, 0, 0)],
    "orientations": [(1, 0, 0, 0)] * 2,
}
bodies = simulation(["centre", "A"], 0)
rigid.create_bodies(bodies.state)
hoomd.write.GSD.write(bodies.state, "rigid.gsd")
