"""The free energy of a phase over a range of densities, and what a pressure makes of it."""

import math
from typing import Any

import numpy as np
import scipy

from chainswarm.points import Curve, NoAnswer, Point, View, gauss_nodes
from chainswarm.runs import Runs


def slope_of_free_energy(density: Any, z: Any) -> Any:
    return (z - 1) / density


class Phase:
    """N particles whose βF_ex/N is `free_energy` at `densities`, which are even in their logarithm.

    Its volume is integrated over, on the scale of ln V. A uniform fluid then has no error of the
    order 1/N (docs/method.md, "Coexistence").
    """

    def __init__(self, particles: int, densities: Any, free_energy: Any) -> None:
        self._particles, self._densities, self._free_energy = particles, densities, free_energy

    def log_weights(self, pressure: float) -> Any:
        n = self._densities
        return -self._particles * (np.log(n) + self._free_energy + pressure / n)

    def chemical_potential(self, pressure: float) -> float:
        count, step = self._particles, math.log(self._densities[1] / self._densities[0])
        ideal = (count + 1) * math.log(count) - math.lgamma(count + 1)
        return (
            -float(ideal + math.log(step) + scipy.special.logsumexp(self.log_weights(pressure)))
            / count
        )

    def density(self, pressure: float) -> float:
        logs = self.log_weights(pressure)
        return 1 / float(np.average(1 / self._densities, weights=np.exp(logs - logs.max())))

    def part(self, which: slice) -> "Phase":
        return Phase(self._particles, self._densities[which], self._free_energy[which])


class Fluid:
    def __init__(self, runs: Runs, particles: int) -> None:
        self.runs, self.particles = runs, particles
        self._hot: tuple[float | None, float, Curve] | None = None

    def glance(self, density: float, temperature: float | None) -> float:
        return self.runs.glance("Z", **self.runs.state(self.particles, density, temperature))

    def point(self, name: str, density: float, temperature: float | None) -> Point:
        return Point(self.runs, name, **self.runs.state(self.particles, density, temperature))

    def ladder(self, densities: Any, temperature: float | None, degree: int | None = None) -> Curve:
        """Its integral is the free energy."""
        points = {float(n): self.point("Z", float(n), temperature) for n in densities}
        return Curve(points, slope_of_free_energy, degree)

    def hot_ladder(self, density: float, temperature: float | None) -> tuple[float | None, Curve]:
        """From the ideal gas, at this temperature or else at one that is far above the critical."""
        if self._hot is None or self._hot[1] < density:
            for _doubling in range(12):
                # At the critical point Z is about 0.3.
                if temperature is None or self.glance(0.4 * density, temperature) > 0.7:
                    break
                temperature *= 1.6
            else:
                raise NoAnswer("The particles attract each other at any temperature.")
            self._hot = (
                temperature,
                density,
                self.ladder(gauss_nodes(0, density, 11), temperature, 8),
            )
        return self._hot[0], self._hot[2]


class Route:
    """To a dense fluid, round any condensation: it is compressed while hot, and then cooled."""

    def __init__(self, fluid: Fluid, density: float, temperature: float | None) -> None:
        self.density = density
        hot, self._ladder = fluid.hot_ladder(density, temperature)
        self._cooling = None
        if hot is not None and temperature is not None and hot != temperature:
            self._ends = [-math.log(hot), -math.log(temperature)]
            points = {
                x: fluid.point("energy", density, math.exp(-x))
                for x in gauss_nodes(self._ends[0], self._ends[1], 5)
            }
            self._cooling = Curve(points, lambda _, energy: energy, 3)

    def free_energy(self, view: View, densities: Any, nearby: Curve) -> Any:
        """At these densities, to which `nearby` leads on."""
        hot, rest = self._ladder.integral(view), nearby.integral(view)
        cooled = np.diff(self._cooling.integral(view)(self._ends))[0] if self._cooling else 0
        return hot(self.density) - hot(0) + cooled + rest(densities) - rest(self.density)
