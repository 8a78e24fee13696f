"""HOOMD-blue's samplers, for peers.py."""

import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import freud
import gsd.hoomd
import hoomd
import numpy as np
import rowan
from peer_systems import SYSTEMS, Peer, Series, Setting, System

# Its steps, in radii and radians; the time of one of its chains, and any turn; or, in the units of
# the Lennard-Jones literature, the time step and the thermostat's time. BoxMC has the step in ln V,
# the particles' step, and its moves of the box for each sweep of them.
TRIALS: dict[str, dict[str, list[Setting]]] = {
    "dimers": {"SphereUnion": [(d, a) for d in (0.5, 0.8, 1.2) for a in (0.5, 1.0)]},
    "trimers": {"SphereUnion": [(d, a) for d in (0.5, 0.8, 1.2) for a in (0.2, 0.4)]},
    "dumbbells": {"SphereUnion": [(d, a) for d in (0.3, 0.45, 0.6) for a in (0.2, 0.35)]},
    "squares": {"ConvexPolygon": [(d, a) for d in (0.15, 0.25, 0.4) for a in (0.15, 0.3)]},
    "rods": {"ConvexSpheropolyhedron": [(d, a) for d in (0.4, 0.8) for a in (0.04, 0.08)]},
    "cubes": {
        "ConvexPolyhedron": [(0.15, 0.15), (0.25, 0.15)],
        "nec": [(time, a) for time in (0.5, 1.5) for a in (0.12, 0.2)],
    },
    "disks": {"Sphere": [(0.15,), (0.25,), (0.4,)], "nec": [(1,), (3,), (10,)]},
    "spheres": {"Sphere": [(0.12,), (0.2,), (0.3,)], "nec": [(0.7,), (2,), (6,)]},
    "pressure": {
        "BoxMC": [(step, 0.2, moves) for step in (0.001, 0.002, 0.004) for moves in (1, 4)]
    },
    "liquid": {"md": [(step, time) for step in (0.005, 0.008, 0.01) for time in (0, 0.05)]},
}


def measured(system: System, sim: Any) -> float:
    """The same observable as ours, with none of our code."""
    if system.observable == "energy":
        return float(sim.operations.integrator.forces[0].energy / system.particles)
    if system.observable == "volume":
        return float(sim.state.box.volume / 8 / system.particles)
    snapshot = sim.state.get_snapshot()
    box, particles = snapshot.configuration.box, snapshot.particles
    if system.observable == "Sl":
        # By the addition theorem, from Legendre's P4 of the angles between the cubes' axes.
        axes = rowan.to_matrix(particles.orientation, False).swapaxes(1, 2).reshape(-1, 3)
        squares = (axes @ axes.T) ** 2
        return float(np.sqrt(12 / 7 * ((35 * squares - 30) * squares + 3).mean() / 8))
    if system.observable == "S2" and snapshot.configuration.dimensions == 3:
        length = 2 if system.body else 0  # an exported rod lies along z, and a dumbbell along x
        axes = rowan.to_matrix(particles.orientation, False)[:, :, length].T
        return float(np.linalg.eigvalsh(1.5 * axes @ axes.T / particles.N)[-1] - 0.5)
    if system.observable in ("S2", "Sn"):
        half_angles = np.arctan2(particles.orientation[:, 3], particles.orientation[:, 0])
        return float(abs(np.exp((8j if system.body else 4j) * half_angles).mean()))
    if snapshot.configuration.dimensions == 3:
        return float(
            abs(np.exp(2j * np.pi * particles.position[:, 0] / box[0]).sum()) ** 2 / particles.N
        )
    points = (freud.Box.square(box[0]), particles.position)
    neighbours = freud.locality.Voronoi().compute(points).nlist
    return float(abs(freud.order.Hexatic(6).compute(points, neighbours).particle_order.mean()))


def convex_moves(start: Path, method: str, setting: Setting) -> Any:
    with gsd.hoomd.open(start) as file:
        (kind,), (shape,) = file[0].particles.types, file[0].particles.type_shapes
    if method == "nec":
        moves = hoomd.hpmc.nec.integrate.ConvexPolyhedron(
            default_d=0.5,
            default_a=setting[1],
            chain_probability=0.1,
            chain_time=setting[0],
            update_fraction=0.25,
        )
    else:
        moves = getattr(hoomd.hpmc.integrate, method)(default_d=setting[0], default_a=setting[1])
    rounding = {"sweep_radius": shape["rounding_radius"]} if shape["rounding_radius"] else {}
    moves.shape[kind] = {"vertices": shape["vertices"]} | rounding
    return moves


def simulation(system: System, start: Path, method: str, setting: Setting, seed: int) -> Any:
    sim = hoomd.Simulation(hoomd.device.CPU(notice_level=0), seed)
    sim.create_state_from_gsd(str(start))
    kind = sim.state.particle_types[0]
    if method == "md":
        # A diameter is 2 here, and so a unit of the literature's time is 2 too.
        pairs = hoomd.md.pair.LJ(hoomd.md.nlist.Cell(buffer=0.8), default_r_cut=5, mode="shift")
        pairs.params[kind, kind] = {"epsilon": 1, "sigma": 2}
        thermostat = hoomd.md.methods.thermostats.Bussi(kT=1, tau=2 * setting[1])
        method_of_md = hoomd.md.methods.ConstantVolume(hoomd.filter.All(), thermostat)
        moves = hoomd.md.Integrator(2 * setting[0], forces=[pairs], methods=[method_of_md])
        sim.state.thermalize_particle_momenta(hoomd.filter.All(), 1)
    elif system.body:
        moves = convex_moves(start, method, setting)
        sim.state.thermalize_particle_momenta(hoomd.filter.All(), 1)
    elif method == "SphereUnion":
        moves = hoomd.hpmc.integrate.SphereUnion(default_d=setting[0], default_a=setting[1])
        moves.shape[kind] = {
            "shapes": [{"diameter": 2}] * len(system.sites),
            "positions": [(x, 0, 0) for x in system.sites],
        }
    elif method == "BoxMC" and system.pressure:
        moves = hoomd.hpmc.integrate.Sphere(default_d=setting[1], nselect=1)
        moves.shape[kind] = {"diameter": 2}
        for _ in range(int(setting[2])):
            boxes = hoomd.hpmc.update.BoxMC(trigger=1, P=system.pressure / 8)
            boxes.instance = len(sim.operations.updaters)
            boxes.volume = {"weight": 1, "mode": "ln", "delta": setting[0]}
            sim.operations.updaters.append(boxes)
    elif method == "Sphere":
        moves = hoomd.hpmc.integrate.Sphere(default_d=setting[0])
        moves.shape[kind] = {"diameter": 2}
    else:
        moves = hoomd.hpmc.nec.integrate.Sphere(
            default_d=0.5, chain_time=setting[0], update_fraction=0.25
        )
        moves.shape[kind] = {"diameter": 2}
        sim.state.thermalize_particle_momenta(hoomd.filter.All(), 1)
    sim.operations.integrator = moves
    return sim


def series_of(
    system: System,
    method: str,
    start: Path,
    setting: Setting,
    steps: int,
    seconds: float,
    seed: int,
) -> Series:
    """What an empty run costs is not charged."""

    def timed(work: Callable[[], None]) -> float:
        begun = time.process_time()
        work()
        return time.process_time() - begun

    sim = simulation(system, start, method, setting, seed)
    sim.run(0)
    assert getattr(sim.operations.integrator, "overlaps", 0) == 0, "our export has overlaps"
    sim.run(50 * steps)
    overhead = min(timed(lambda: sim.run(0)) for _ in range(50))
    values, spent = [], 0.0
    while spent < seconds:
        spent += timed(lambda: sim.run(steps)) - overhead
        values.append(measured(system, sim))
    return np.array(values), spent


def peers_for(name: str) -> list[Peer]:
    freud.parallel.set_num_threads(1)
    return [
        Peer(
            f"HOOMD-blue {hoomd.version.version} {method}",
            ".gsd",
            settings,
            partial(series_of, SYSTEMS[name], method),
        )
        for method, settings in TRIALS.get(name, {}).items()
    ]
