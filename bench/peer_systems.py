"""The systems on which peers.py compares programs, and what it asks of a peer."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Setting = tuple[float, ...]
Series = tuple[NDArray[np.float64], float]  # the values, and the processor seconds of the moves


@dataclass(frozen=True)
class System:
    shape: str
    particles: int
    density: float
    observable: str
    sites: tuple[float, ...] = ()  # of a body, along its axis
    potential: str = "hard"
    pressure: float | None = None  # the density is then only the start's
    body: str = ""  # the flag that describes a convex one
    tau_error: float = 0.02  # to which our run finds τ_int


SYSTEMS = {
    "dimers": System("dimers", 32, 0.5, "S2", (1, -1)),
    "trimers": System("trimers", 24, 0.5, "S2", (-2, 0, 2)),
    "dumbbells": System("dumbbells", 64, 0.4, "S2", (1, -1)),
    "squares": System("polygons", 64, 0.65, "Sn", body="--corners 4"),
    "rods": System("spherocylinders", 144, 0.31, "S2", body="--length 10", tau_error=0.07),
    "cubes": System("polyhedra", 64, 0.42, "Sl", body="--solid cube", tau_error=0.07),
    "disks": System("disks", 64, 0.708, "abs_psi6"),
    "spheres": System("spheres", 256, 0.45, "Sk"),
    "pressure": System("spheres", 256, 0.419, "volume", pressure=6.21555),
    "liquid": System("spheres", 256, 0.75 * math.pi / 6, "energy", potential="lj"),
    "large-liquid": System("spheres", 1372, 0.75 * math.pi / 6, "energy", potential="lj"),
}


@dataclass(frozen=True)
class Peer:
    name: str
    start_suffix: str  # of the export that it reads
    settings: list[Setting]
    # Takes the start, a setting, the steps between two values, the seconds to spend, and a seed.
    series: Callable[[Path, Setting, int, float, int], Series]
