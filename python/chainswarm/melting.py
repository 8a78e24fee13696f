"""Where a fluid and a crystal have the same pressure and chemical potential."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np
import scipy
from typing_extensions import Unpack

from chainswarm.catalogue import catalogue
from chainswarm.crystals import Crystals, Lattice, boxes_of
from chainswarm.errors import InputError
from chainswarm.keys import Keys
from chainswarm.phases import Fluid, Phase, Route, slope_of_free_energy
from chainswarm.points import Curve, NoAnswer, Point, View, outcome_of, refine
from chainswarm.results import FilePath
from chainswarm.runs import Runs, refuse_keys, runs_of
from chainswarm.tables import with_error

OFFSET_NEAR_MELTING = 0.122  # by Lindemann's rule, of a small crystal that is safely solid
COUNTLESS = 10**6  # particles


def crossing(is_dense_enough: Callable[[float], bool], density: float) -> float:
    """To about 0.3%."""
    low, high, step = 0.0, math.inf, 1.04
    for _ in range(24):
        low, high = (low, density) if is_dense_enough(density) else (density, high)
        if high < 1.006 * low:
            return high
        if low > 0 and high < math.inf:
            density = math.sqrt(low * high)
        else:
            density, step = density * step if low > 0 else density / step, step**1.4
    raise NoAnswer("No density was found at which the crystal melts.")


class Window:
    """Rungs round the density of one phase, which follow that as it becomes known."""

    def __init__(
        self, point_at: Callable[[float], Point], density: float, shares: list[float]
    ) -> None:
        self._point_at = point_at
        points = {share * density: point_at(share * density) for share in shares}
        self.curve = Curve(points, slope_of_free_energy, 2)

    def densities(self) -> Any:
        return np.geomspace(0.96 * min(self.curve.points), 1.04 * max(self.curve.points), 3000)

    def widens_to(self, density: float) -> bool:
        rungs = self.curve.points
        if min(rungs) < density < max(rungs):
            return False
        further = 0.99 * min(rungs) if density <= min(rungs) else 1.01 * max(rungs)
        rungs[further] = self._point_at(further)
        return True


class Transition:
    def __init__(self, runs: Runs, start: str) -> None:
        def is_solid(density: float) -> bool:
            lattice = Lattice(runs, next(boxes_of(runs, start, density)), density)
            return lattice.free_offset() < OFFSET_NEAR_MELTING

        runs.announce("looking for the density at which the crystal melts")
        self._density = solid = crossing(
            is_solid, 0.54 * runs.full_density / max(1, runs.core) ** 3
        )
        self._crystals = Crystals.of_usual_sizes(runs, start, solid)
        box = next(islice(boxes_of(runs, start, 1.08 * solid), 1, None))
        self._of_crystal = Window(
            lambda n: Point(runs, "Z", **runs.state(box["particles"], n, runs.temperature) | box),
            solid,
            [0.992, 1.001, 1.01, 1.02],
        )
        pressure = solid * self._crystals.z(View())
        if pressure <= 0:
            raise NoAnswer("The crystal does not melt at this temperature, but evaporates.")

        runs.announce("the fluid")
        self._fluid = fluid = Fluid(runs, max(500, runs.fewest_particles(1.08 * solid)))
        liquid = crossing(lambda n: n * fluid.glance(n, runs.temperature) > pressure, 0.9 * solid)
        self._route = Route(fluid, liquid, runs.temperature)
        self._of_fluid = Window(
            lambda n: fluid.point("Z", n, runs.temperature), liquid, [0.97, 0.985, 1.001, 1.015]
        )
        for _ in range(12):
            _, of_fluid, of_crystal = self(View())
            if not self._of_fluid.widens_to(of_fluid) | self._of_crystal.widens_to(of_crystal):
                return
        raise NoAnswer(f"The fluid and the lattice {start} meet nowhere near its melting.")

    def __call__(self, view: View) -> list[float]:
        n = self._of_fluid.densities()
        fluid = Phase(
            self._fluid.particles, n, self._route.free_energy(view, n, self._of_fluid.curve)
        )

        # The window's crystal gives the slope, and the extrapolated one the level.
        n, solid = self._of_crystal.densities(), self._density
        integral = self._of_crystal.curve.integral(view)
        z = self._crystals.z(view)
        excess = (z - 1) / solid - integral.derivative()(solid)
        energies = self._crystals.free_energy(view) + integral(n) - integral(solid)
        crystal = Phase(COUNTLESS, n, energies + excess * (n - solid))

        def imbalance(pressure: float) -> float:
            return fluid.chemical_potential(pressure) - crystal.chemical_potential(pressure)

        ends = 0, 10 * solid * z
        if imbalance(ends[0]) * imbalance(ends[1]) > 0:
            raise NoAnswer(
                "The fluid and this crystal meet at no pressure that is near its melting."
            )
        pressure = scipy.optimize.brentq(imbalance, *ends)
        return [pressure, fluid.density(pressure), crystal.density(pressure)]


@dataclass(frozen=True, repr=False)
class Freezing:
    """The `pressure`, which is βP(2σ)³, and the number densities `fluid` and `crystal`, of a large
    system. Each has its `_error`."""

    pressure: float
    fluid: float
    crystal: float
    pressure_error: float
    fluid_error: float
    crystal_error: float

    def __repr__(self) -> str:
        return ", ".join(
            f"{name} {with_error(getattr(self, name), getattr(self, f'{name}_error'))}"
            for name in ("pressure", "fluid", "crystal")
        )


def freezing(
    *, output: FilePath | None = None, progress: bool = True, **given: Unpack[Keys]
) -> Freezing:
    """Where equal spheres freeze into the lattice `start`, by default fcc.

    The pressure P is found to `target_error` (5e-4 by default) times max(P, 10). `output` is
    as for `coexistence`.
    """
    keys: dict[str, Any] = {name: it for name, it in given.items() if it is not None}
    refuse_keys("freezing", keys, "particles", "density", "number_density", "aspect", "burn_in")
    start, target_error = str(keys.pop("start", "fcc")).lower(), keys.pop("target_error", 5e-4)
    with runs_of({"shape": "spheres"} | keys, output, progress) as runs:
        if runs.dimensions != 3 or catalogue()["lattices"].get(start, {}).get("dimensions") != 3:
            raise InputError(
                "freezing takes spheres, and start fcc or bcc. Disks melt in two steps, which it "
                "would miss. For their crystal alone, use free_energy."
            )
        transition = Transition(runs, start)
        runs.announce("running on, for the precision")
        refine(
            runs,
            transition,
            lambda it: target_error * np.array([max(it[0], 10), *it[1:]]),
            "freezing",
        )
    found = outcome_of(transition)
    return Freezing(*map(float, found.values), *map(float, found.errors))
