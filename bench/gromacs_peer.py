"""GROMACS' molecular dynamics of Lennard-Jones spheres, for peers.py.

A diameter is 1 nm, a mass 1 u, and kT and the well's depth 1 kJ/mol. A picosecond is then the
literature's unit of time.
"""

import math
import re
import resource
import subprocess
import sys
from pathlib import Path

import numpy as np
from peer_systems import SYSTEMS, Peer, Series, Setting

GMX = Path(sys.prefix, "bin/gmx")
KELVIN = 1 / 0.008314462618
# The time step, the thermostat's time, and the steps and the range of a list of neighbours.
SETTINGS: list[Setting] = [
    (step, time, *neighbours)
    for step, time in ((0.008, 0.05), (0.01, 0.02), (0.01, 0.05), (0.01, 0.1))
    for neighbours in ((10, 2.7), (20, 2.9))
]


def gmx(folder: Path, words: str, typed: str = "") -> float:
    """Returns its processor seconds."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    command = [str(GMX), "-nobackup", *words.split()]
    done = subprocess.run(command, cwd=folder, input=typed, text=True, capture_output=True)
    if done.returncode != 0:
        raise RuntimeError(done.stderr)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def write_system(start: Path) -> int:
    """Returns the number of spheres."""
    side = float(re.findall(r'Lattice="(\S+)', start.read_text())[0]) / 2
    places = np.loadtxt(start, skiprows=2, usecols=(1, 2, 3)) / 2
    atoms = [
        f"{number:5}{'LJ':5}{'LJ':>5}{number:5}{x:11.6f}{y:11.6f}{z:11.6f}"
        for number, (x, y, z) in enumerate(places, 1)
    ]
    lines = ["spheres", str(len(atoms)), *atoms, f"{side} {side} {side}", ""]
    start.with_name("conf.gro").write_text("\n".join(lines))
    sections = {
        "defaults": "1 2",
        "atomtypes": "LJ 1 0 A 1 1",
        "moleculetype": "LJ 1",
        "atoms": "1 LJ 1 LJ LJ 1",
        "system": "spheres",
        "molecules": f"LJ {len(atoms)}",
    }
    text = "".join(f"[ {name} ]\n{line}\n" for name, line in sections.items())
    start.with_name("topol.top").write_text(text)
    return len(atoms)


def series_of(start: Path, setting: Setting, steps: int, seconds: float, seed: int) -> Series:
    """Setting up is not charged."""
    folder, spheres = start.parent, write_system(start)
    keys = dict(zip(("dt", "tau-t", "nstlist", "rlist"), map(str, setting), strict=True))
    options = keys | {
        "verlet-buffer-tolerance": -1,
        "vdw-modifier": "potential-shift",
        "rvdw": 2.5,
        "rcoulomb": 2.5,
        "tcoupl": "v-rescale",
        "tc-grps": "System",
        "nsttcouple": 1,
        "ref-t": KELVIN,
        "ld-seed": seed,
        "gen-vel": "yes",
        "gen-temp": KELVIN,
        "gen-seed": seed,
        "nstcalcenergy": steps,
        "nstenergy": steps,
        "nstcomm": 100 * steps,
        "nstlog": 0,
    }
    (folder / "grompp.mdp").write_text("".join(f"{k} = {v}\n" for k, v in options.items()))
    gmx(folder, "grompp -maxwarn 2")  # it warns of so quick a thermostat

    def run(count: int) -> float:
        return gmx(folder, f"mdrun -nt 1 -nb cpu -pin off -noconfout -nsteps {count}")

    overhead = min(run(0) for _ in range(3))
    count = math.ceil(seconds / (run(2000) - overhead) * 2000)
    spent = run(count) - overhead
    gmx(folder, "energy -xvg none -dp", "Potential\n")
    values = np.loadtxt(folder / "energy.xvg", usecols=1) / spheres
    kept = values[min(50, len(values) // 4) : -1]
    return kept, spent * len(kept) / len(values)


def peers_for(name: str) -> list[Peer]:
    if SYSTEMS[name].potential != "lj":
        return []
    version = re.findall(r"version: +(\S+)", subprocess.check_output([GMX, "-version"], text=True))
    return [Peer(f"GROMACS {version[0]}", ".xyz", SETTINGS, series_of)]
