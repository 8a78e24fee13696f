"""Independent samples a core-second, beside HOOMD-blue, and a check that the means agree.

HOOMD-blue is not a dependency. Run this where it is installed, from conda-forge:

    micromamba create -y -p build/peers -c conda-forge 'hoomd=*=cpu*' freud
    build/peers/bin/python bench/peers.py

Our time is that of a whole run: its pilot, starts, burn-in and measuring. HOOMD-blue is charged
only for its moves. It gets an equilibrated start and the best of several settings, which then runs
afresh, so that luck has no part in the figure. Our estimator reads its series, by `chainswarm tau`.
"""

import argparse
import json
import math
import resource
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import freud
import hoomd
import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parent.parent
DRAWS_TO_A_TAU = 4
ALARM = 4  # standard errors


@dataclass(frozen=True)
class System:
    shape: str
    particles: int
    density: float
    observable: str
    sites: tuple[float, ...] = ()  # of a body, along its axis
    potential: str = "hard"


SYSTEMS = {
    "dimers": System("dimers", 32, 0.5, "S2", (1, -1)),
    "trimers": System("trimers", 24, 0.5, "S2", (-2, 0, 2)),
    "dumbbells": System("dumbbells", 64, 0.4, "S2", (1, -1)),
    "disks": System("disks", 64, 0.708, "abs_psi6"),
    "spheres": System("spheres", 256, 0.45, "Sk"),
    "liquid": System("spheres", 256, 0.75 * math.pi / 6, "energy", potential="lj"),
}
# Its steps, in radii and radians; the time of one of its chains; or, in the units of the
# Lennard-Jones literature, the time step and the thermostat's time.
TRIALS: dict[str, dict[str, list[tuple[float, ...]]]] = {
    "dimers": {"SphereUnion": [(d, a) for d in (0.5, 0.8, 1.2) for a in (0.5, 1.0)]},
    "trimers": {"SphereUnion": [(d, a) for d in (0.5, 0.8, 1.2) for a in (0.2, 0.4)]},
    "dumbbells": {"SphereUnion": [(d, a) for d in (0.3, 0.45, 0.6) for a in (0.2, 0.35)]},
    "disks": {"Sphere": [(0.15,), (0.25,), (0.4,)], "nec": [(1,), (3,), (10,)]},
    "spheres": {"Sphere": [(0.12,), (0.2,), (0.3,)], "nec": [(0.7,), (2,), (6,)]},
    "liquid": {"md": [(step, time) for step in (0.005, 0.008, 0.01) for time in (0, 0.05)]},
}


@dataclass
class Outcome:
    mean: float
    error: float
    rate: float  # independent samples a second
    rate_error: float

    @classmethod
    def of(cls, found: dict[str, Any], seconds: float) -> "Outcome":
        if found["ess"] is None:
            return cls(found["mean"], math.nan, 0, math.nan)
        rate = found["ess"] / seconds
        return cls(
            found["mean"], found["error"], rate, rate * found["tau_int_error"] / found["tau_int"]
        )


def call(program: Path, *words: object) -> Any:
    command = [str(program), *map(str, words), "--json"]
    return json.loads(subprocess.check_output(command, stderr=subprocess.DEVNULL))


def run_ours(program: Path, system: System, output: Path) -> Outcome:
    def seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    begun = seconds()
    keys = f"--shape {system.shape} --particles {system.particles} --density {system.density}"
    keys += f" --potential {system.potential}"
    if system.observable == "energy":  # which is not the slow one
        keys += " --target energy --target-error 1e-4"
    more = "--scheme newtonian --engine cpu --threads 1 --force -o"
    (case,) = call(program, "run", *keys.split(), *more.split(), output)["cases"]
    return Outcome.of(case["observables"][system.observable], seconds() - begun)


def measured(system: System, sim: Any) -> float:
    """The same observable as ours, with none of our code."""
    if system.observable == "energy":
        return float(sim.operations.integrator.forces[0].energy / system.particles)
    snapshot = sim.state.get_snapshot()
    box, particles = snapshot.configuration.box, snapshot.particles
    if system.sites and snapshot.configuration.dimensions == 3:
        w, x, y, z = particles.orientation.T
        axes = np.array([1 - 2 * (y * y + z * z), 2 * (x * y + w * z), 2 * (x * z - w * y)])
        return float(np.linalg.eigvalsh(1.5 * axes @ axes.T / particles.N)[-1] - 0.5)
    if system.sites:
        half_angles = np.arctan2(particles.orientation[:, 3], particles.orientation[:, 0])
        return float(abs(np.exp(4j * half_angles).mean()))
    if snapshot.configuration.dimensions == 3:
        return float(
            abs(np.exp(2j * np.pi * particles.position[:, 0] / box[0]).sum()) ** 2 / particles.N
        )
    points = (freud.Box.square(box[0]), particles.position)
    neighbours = freud.locality.Voronoi().compute(points).nlist
    return float(abs(freud.order.Hexatic(6).compute(points, neighbours).particle_order.mean()))


def simulation(
    system: System, start: Path, method: str, setting: tuple[float, ...], seed: int
) -> Any:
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
    elif method == "SphereUnion":
        moves = hoomd.hpmc.integrate.SphereUnion(default_d=setting[0], default_a=setting[1])
        moves.shape[kind] = {
            "shapes": [{"diameter": 2}] * len(system.sites),
            "positions": [(x, 0, 0) for x in system.sites],
        }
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
    system: System, sim: Any, steps: int, seconds: float
) -> tuple[NDArray[np.float64], float]:
    """The values, and the processor time of the moves, less what an empty run costs."""

    def timed(work: Callable[[], None]) -> float:
        begun = time.process_time()
        work()
        return time.process_time() - begun

    sim.run(0)
    assert getattr(sim.operations.integrator, "overlaps", 0) == 0, "our export has overlaps"
    sim.run(50 * steps)
    overhead = min(timed(lambda: sim.run(0)) for _ in range(50))
    values, spent = [], 0.0
    while spent < seconds:
        spent += timed(lambda: sim.run(steps)) - overhead
        values.append(measured(system, sim))
    return np.array(values), spent


def run_peer(
    program: Path, name: str, method: str, start: Path, seconds: float
) -> tuple[Outcome, tuple[float, ...]]:
    system, file = SYSTEMS[name], start.with_suffix(".npy")

    def attempt(
        setting: tuple[float, ...], steps: int, length: float, seed: int
    ) -> tuple[Outcome, int]:
        values, spent = series_of(
            system, simulation(system, start, method, setting, seed), steps, length
        )
        np.save(file, values[None])
        found = call(program, "tau", file)
        tau = found["tau_int"] or len(values) / 10
        return Outcome.of(found, spent), max(1, round(steps * tau / DRAWS_TO_A_TAU))

    settings = TRIALS[name][method]
    steps = attempt(settings[len(settings) // 2], 4, seconds / 16, 1)[1]
    trials = {setting: attempt(setting, max(1, steps // 2), seconds / 4, 2) for setting in settings}
    best = max(trials, key=lambda setting: trials[setting][0].rate)
    return attempt(best, trials[best][1], seconds, 3)[0], best


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter
    )
    parser.add_argument("--program", type=Path, default=ROOT / "build/chainswarm")
    parser.add_argument("--seconds", type=float, default=20, help="of each final run of the peer")
    parser.add_argument("--only", choices=SYSTEMS, nargs="+", default=list(SYSTEMS))
    options = parser.parse_args()
    freud.parallel.set_num_threads(1)
    print(f"system | HOOMD-blue {hoomd.version.version} | samples/s | ours | ratio | mean | ours")
    sound = True
    for name in options.only:
        with tempfile.TemporaryDirectory() as folder:
            result, start = Path(folder, "ours.h5"), Path(folder, "start.gsd")
            ours = run_ours(options.program, SYSTEMS[name], result)
            call(options.program, "export", result, "-o", start)
            for method in TRIALS[name]:
                peer, setting = run_peer(options.program, name, method, start, options.seconds)
                agrees = abs(peer.mean - ours.mean) < ALARM * math.hypot(peer.error, ours.error)
                sound = sound and agrees
                print(
                    name,
                    f"{method} {setting}",
                    *(f"{one.rate:.4g} ± {one.rate_error:.2g}" for one in (peer, ours)),
                    f"{ours.rate / peer.rate:.1f}" if peer.rate else "unresolved",
                    *(f"{one.mean:.5f} ± {one.error:.5f}" for one in (peer, ours)),
                    "agree" if agrees else "DO NOT AGREE",
                    sep=" | ",
                    flush=True,
                )
    return 0 if sound else 1


if __name__ == "__main__":
    sys.exit(main())
