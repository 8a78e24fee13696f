"""The free energy of a crystal, by tethers that stiffen until its particles no longer meet
(docs/method.md, "Crystals")."""

import math
from collections.abc import Iterator
from itertools import count, islice
from typing import Any

import numpy as np

from chainswarm.catalogue import catalogue
from chainswarm.points import Curve, NoAnswer, Point, View, gauss_nodes
from chainswarm.runs import MOMENT, Runs

# Over the neighbours' distance, the r.m.s. offset of a crystal that melts is about 0.14.
MOST_OFFSET = {2: 0.3, 3: 0.2}


def boxes_of(runs: Runs, start: str, density: float) -> Iterator[dict[str, Any]]:
    """Ever larger ones of one shape, from 100 particles on, that are wide enough."""
    lattice = catalogue()["lattices"][start]
    across = round(lattice["cell_aspect"])  # cells along x for each along y
    for cells in count(1):
        particles = lattice["places"] * across * cells ** lattice["dimensions"]
        aspect = lattice["cell_aspect"] / across
        if particles >= max(100, runs.fewest_particles(density) / aspect):
            yield {"start": start, "particles": particles, "aspect": aspect}


class Lattice:
    """A crystal in one box. Its lengths are in radii, as the tethers' are."""

    def __init__(self, runs: Runs, box: dict[str, Any], density: float) -> None:
        self.runs, self.density, self.particles = runs, density, box["particles"]
        self.keys = runs.state(self.particles, density, runs.temperature) | box
        state = runs.case(**self.keys, replicas=1, **MOMENT).state
        places, sides = state["positions"].values[0], state["box"].values
        apart = places[:16, None] - places
        distances = np.linalg.norm(apart - sides * np.rint(apart / sides), axis=-1)
        self.neighbour = float(np.median(np.sort(distances)[:, 1]))
        # It only keeps the whole from drifting away.
        self.weakest = float(f"{160 / (self.particles * sides.min() ** 2):.2g}")

    def free_offset(self) -> float:
        """The r.m.s. one over the neighbours' distance, roughly; NaN if it has melted."""
        return (
            math.sqrt(self.runs.glance("offset_sq", **self.keys, tether=self.weakest))
            / self.neighbour
        )


class Crystal:
    def __init__(self, lattice: Lattice) -> None:
        runs, self._lattice, self.particles = lattice.runs, lattice, lattice.particles
        self._check(lattice.free_offset())
        # The neighbours' cage is like a tether of twice this stiffness. In the plane, long waves
        # make the weakest tethers matter more.
        cage = runs.dimensions / 4 / (lattice.free_offset() * lattice.neighbour) ** 2
        self._shift = max(cage / (1 if runs.dimensions == 3 else 4), 30 * lattice.weakest)
        # Cores then touch only at 5.5 standard deviations.
        self._stiffest = max(40 * cage, (5.5 / (lattice.neighbour - 2 * runs.core)) ** 2)
        self._ends = [math.log(self._shift), math.log(self._shift + self._stiffest)]
        self.offsets = Curve(
            {
                x: Point(runs, "offset_sq", **lattice.keys, tether=math.exp(x) - self._shift)
                for x in gauss_nodes(self._ends[0], self._ends[1], 12)
            },
            lambda x, square: np.exp(x) * square,
            11,
        )
        self._check(
            math.sqrt(self.offsets.points[min(self.offsets.points)].mean) / lattice.neighbour
        )
        self.z = Point(runs, "Z", **lattice.keys)
        # On the stiffest tethers, a soft potential is turned on.
        self._energies = None
        if runs.temperature is not None:
            points = {}
            for share in gauss_nodes(0, 1, 4):
                weaker = runs.state(self.particles, lattice.density, runs.temperature / share)
                points[share] = Point(
                    runs, "energy", **lattice.keys | weaker, tether=self._stiffest
                )
            self._energies = Curve(points, lambda share, energy: energy / share, 2)

    def _check(self, offset: float) -> None:
        if not offset < MOST_OFFSET[self._lattice.runs.dimensions]:
            raise NoAnswer(
                f"The crystal melts on the path, at number_density {self._lattice.density:.4g}, so "
                "it has no free energy there. Raise the density, or try another lattice."
            )

    def free_energy(self, view: View) -> float:
        """βF/N - ln n + 1"""
        count, half = self.particles, self._lattice.runs.dimensions / 2
        log_density = math.log(self._lattice.density)
        springs = half * (count - 1) * math.log(4 * self._stiffest / math.pi)  # in diameters
        on_springs = (springs - half * math.log(count) + log_density) / count
        if self._energies:
            on_springs += np.diff(self._energies.integral(view)([0, 1]))[0]
        return float(
            on_springs - np.diff(self.offsets.integral(view)(self._ends))[0] - log_density + 1
        )


class Crystals:
    """Of one or more sizes. Several are extrapolated to an infinite one."""

    def __init__(self, runs: Runs, boxes: list[dict[str, Any]], density: float) -> None:
        self._dimensions, self.sizes = runs.dimensions, []
        for box in boxes:
            runs.announce(f"a crystal of {box['particles']}, at number_density {density:.5g}")
            self.sizes.append(Crystal(Lattice(runs, box, density)))

    @classmethod
    def of_usual_sizes(cls, runs: Runs, start: str, density: float) -> "Crystals":
        boxes = list(
            islice(boxes_of(runs, start, density), 0, 4 * (step := 4 - runs.dimensions), step)
        )
        return cls(runs, boxes, density)

    def _limit(self, view: View, values: list[float]) -> float:
        """In doubt, the smallest is left out."""
        if len(values) == 1:
            return values[0]
        first = int(view.doubts(self))
        inverses = [1 / size.particles for size in self.sizes]
        return float(np.polyfit(inverses[first:], values[first:], 1)[1])

    def free_energy(self, view: View) -> float:
        # The waves that a box lacks add a logarithm (Polson, Trizac, Pronk and Frenkel, 2000).
        of_logarithm = (self._dimensions / 2 - 1) * (len(self.sizes) > 1)
        return self._limit(
            view,
            [
                size.free_energy(view) + of_logarithm * math.log(size.particles) / size.particles
                for size in self.sizes
            ],
        )

    def z(self, view: View) -> float:
        return self._limit(view, [view(size.z) for size in self.sizes])
