"""A liquid and its vapour, from runs that each keep their volume and their particles."""

import math
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
import scipy
from typing_extensions import Unpack

from chainswarm.critical import critical_point
from chainswarm.errors import InputError
from chainswarm.estimate import Estimate
from chainswarm.keys import Keys
from chainswarm.phases import Fluid, Phase, Route
from chainswarm.points import NoAnswer, View, outcome_of, refine
from chainswarm.results import FilePath
from chainswarm.runs import refuse_keys, runs_of
from chainswarm.tables import with_error

COLUMNS = ("pressure", "vapour", "liquid")
# A liquid that bears so much tension is so far from the critical point that its drops are slow.
Z_OF_DETOUR = -0.4
Z_OF_HOT_FLUID = 0.45  # an isotherm that stays above it is well above the critical one
LEAST_BARRIER = 4  # kT between the phases. With less, where they are told apart would matter.
TOO_HOT = "There is no coexistence: this is above the critical temperature."


def densest_rung(fluid: Fluid, temperature: float) -> float:
    """Where Z rises through 1, which is beyond any liquid that meets its vapour."""
    density = 0.3 * fluid.runs.full_density
    z = fluid.glance(density, temperature)
    while z > 1:
        density *= 0.8
        if density < 0.04 * fluid.runs.full_density:
            raise NoAnswer(TOO_HOT)
        z = fluid.glance(density, temperature)
    while (further := fluid.glance(1.07 * density, temperature)) < 1:
        density, z = 1.07 * density, further
    return density * (1 + 0.07 * (1 - z) / (further - z))


class Ladder:
    """One isotherm, right through the densities at which the phases mix."""

    def __init__(self, fluid: Fluid, temperature: float, top: float) -> None:
        self._particles = fluid.particles
        self._curve = fluid.ladder(top * (np.arange(3, 25) / 24) ** 2, temperature)
        self._densities = np.geomspace(0.01 * top, top, 2000)

    def __call__(self, view: View) -> list[float]:
        n, integral = self._densities, self._curve.integral(view)
        whole = Phase(self._particles, n, integral(n) - integral(0))
        pressures = n * (1 + n * integral.derivative()(n))
        dip = int(np.argmax(np.maximum.accumulate(pressures) - pressures))
        if dip == 0:
            raise NoAnswer(TOO_HOT)
        peak = int(np.argmax(pressures[:dip]))

        def parts_at(pressure: float) -> list[Phase]:
            rarest = peak + int(np.argmin(whole.log_weights(pressure)[peak:dip]))
            return [whole.part(slice(rarest)), whole.part(slice(rarest, None))]

        def imbalance(pressure: float) -> float:
            vapour, liquid = parts_at(pressure)
            return vapour.chemical_potential(pressure) - liquid.chemical_potential(pressure)

        ends = max(pressures[dip], 0.1 * pressures[peak]), pressures[peak]
        pressure = (
            scipy.optimize.brentq(imbalance, *ends)
            if imbalance(ends[0]) * imbalance(ends[1]) < 0
            else 0
        )
        logs = [part.log_weights(pressure) for part in parts_at(pressure)]
        # A shifted point must not turn the verdict.
        least = LEAST_BARRIER if view.shifted is view.doubted is None else 0
        if pressure == 0 or min(logs[0].max(), logs[1].max()) - logs[1][0] < least:
            raise NoAnswer(
                f"{self._particles} particles show no two phases: this is above the critical "
                "temperature, or near it. More particles come nearer."
            )
        return [pressure, *(part.density(pressure) for part in parts_at(pressure))]


class Detour:
    """A few rungs in each phase. The liquid's are reached by way of the hot fluid."""

    def __init__(self, fluid: Fluid, temperature: float, bottom: float, top: float) -> None:
        self._particles, width = fluid.particles, top - bottom
        self._route = Route(fluid, bottom + 0.5 * width, temperature)
        self._of_liquid = fluid.ladder(np.linspace(bottom, top, 6), temperature, 3)
        self._densities = np.geomspace(bottom - 0.3 * width, top + 0.3 * width, 400)
        self._ideal = math.exp(self._liquid(View()).chemical_potential(0))  # the vapour, roughly
        thinnest = max(self._ideal, 2e-4 * fluid.runs.full_density)
        self._of_vapour = fluid.ladder(thinnest * np.linspace(0.7, 1.9, 4), temperature, 1)

    def _liquid(self, view: View) -> Phase:
        n = self._densities
        return Phase(self._particles, n, self._route.free_energy(view, n, self._of_liquid))

    def __call__(self, view: View) -> list[float]:
        n, integral = self._ideal * np.geomspace(0.5, 2.4, 400), self._of_vapour.integral(view)
        vapour, liquid = Phase(self._particles, n, integral(n) - integral(0)), self._liquid(view)
        pressure = self._ideal * scipy.optimize.brentq(
            lambda share: (
                vapour.chemical_potential(share * self._ideal)
                - liquid.chemical_potential(share * self._ideal)
            ),
            0.5,
            4,
        )
        found = [pressure, vapour.density(pressure), liquid.density(pressure)]
        if found[1] > 1.9 * self._ideal or found[2] < min(self._of_liquid.points):
            raise NoAnswer("The phases lie beyond the densities that were run.")
        return found


def calculation_at(fluid: Fluid, temperature: float) -> Callable[[View], list[float]]:
    densities, zs = [top := densest_rung(fluid, temperature)], [1.0]
    while zs[-1] > Z_OF_DETOUR and densities[-1] > 0.5 * top:
        densities.append(densities[-1] - 0.06 * top)
        zs.append(fluid.glance(densities[-1], temperature))
    if min(zs) > Z_OF_HOT_FLUID:
        raise NoAnswer(TOO_HOT)
    if zs[-1] > Z_OF_DETOUR:
        return Ladder(fluid, temperature, top)
    bottom = np.interp(Z_OF_DETOUR, zs[:-3:-1], densities[:-3:-1])
    return Detour(fluid, temperature, float(bottom), top)


@dataclass(frozen=True, repr=False)
class Coexistence:
    """`table` has a row for each `temperature`: the `pressure`, which is βP(2σ)^d, and the
    number densities `vapour` and `liquid`, each with its `_error`. Where they are NaN, `withheld`
    says why. `critical_temperature` and `critical_density` are estimates."""

    table: pd.DataFrame
    critical_temperature: Estimate
    critical_density: Estimate

    def __repr__(self) -> str:
        lines = [
            f"T = {row['temperature']:g}: "
            + (
                row["withheld"]
                or ", ".join(f"{it} {with_error(row[it], row[f'{it}_error'])}" for it in COLUMNS)
            )
            for _, row in self.table.iterrows()
        ]
        found = self.critical_temperature, self.critical_density
        point = found[0].withheld or "T = {}, number density {}".format(
            *(with_error(it.mean, it.error) for it in found)
        )
        return "\n".join([*lines, f"critical point: {point}"])


def coexistence(
    *, output: FilePath | None = None, progress: bool = True, **given: Unpack[Keys]
) -> Coexistence:
    """The vapour and the liquid at each `temperature`, and the critical point.

    `target_error`, by default 0.004, is relative, on the pressure and the vapour; the liquid gets
    a third. `output` is a folder for all the runs, from which a second call carries on.
    """
    keys: dict[str, Any] = {name: it for name, it in given.items() if it is not None}
    if "temperature" not in keys:
        raise InputError("coexistence needs temperature. Give one, or a list.")
    temperatures = sorted({float(it) for it in np.ravel(keys.pop("temperature"))})
    refuse_keys("coexistence", keys, "start", "density", "number_density", "aspect", "burn_in")
    wanted = keys.pop("target_error", 0.004) * np.array([1, 1, 1 / 3])
    particles, sign = keys.pop("particles", None), keys.pop("epsilon", 1)
    if abs(sign) != 1 or not temperatures or temperatures[0] <= 0:
        raise InputError(
            "temperature must be positive. It sets the size of epsilon, so give -1 or none."
        )
    keys |= {"temperature": temperatures[0]} if sign > 0 else {"epsilon": -1 / temperatures[0]}
    if keys.get("potential", "table" if "table" in keys else "hard") not in (
        ("lj", "well", "table") if sign > 0 else ("power", "yukawa")
    ):
        raise InputError(
            "a fluid that only repels has no liquid, and so no coexistence. Give a potential that "
            "attracts, such as lj, or see freezing."
        )

    rows: dict[float, dict[str, Any]] = {it: {"withheld": ""} for it in temperatures}
    with runs_of(keys, output, progress) as runs:
        densest = (0.55 if runs.dimensions == 3 else 0.85) * runs.full_density
        fluid = Fluid(runs, particles or max(300, runs.fewest_particles(densest)))
        calculations = {}
        # The coldest liquid is the densest, so its hot ladder serves all.
        for temperature in temperatures:
            runs.announce(f"temperature {temperature:g}, with {fluid.particles} particles")
            try:
                calculation = calculation_at(fluid, temperature)
                refine(runs, calculation, lambda values: wanted * values, f"T = {temperature:g}")
                calculations[temperature] = calculation
            except NoAnswer as reason:
                rows[temperature]["withheld"] = str(reason)
    for temperature, calculation in calculations.items():
        try:
            outcome = outcome_of(calculation)
        except NoAnswer as reason:
            rows[temperature]["withheld"] = str(reason)
            continue
        for name, value, error in zip(COLUMNS, outcome.values, outcome.errors, strict=True):
            rows[temperature] |= {name: value, f"{name}_error": error}

    for temperature, row in rows.items():
        if row["withheld"]:
            warnings.warn(f"temperature {temperature:g}: {row['withheld']}", stacklevel=2)
    numbers = [name + ending for name in COLUMNS for ending in ("", "_error")]
    table = pd.DataFrame(
        [{"temperature": it} | row for it, row in rows.items()],
        columns=["temperature", *numbers, "withheld"],
    ).astype(dict.fromkeys(numbers, float))
    return Coexistence(table, *critical_point(table.dropna(), runs.dimensions))
