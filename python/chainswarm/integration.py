"""The free energy of a fluid, by integrating its equation of state from the ideal gas; and
that of a crystal, which crystals.py finds.

βF_ex/N is the integral of (Z - 1)/ρ over the density ρ. Fejér's second rule takes it, whose nodes
avoid both ends and serve again when their number is doubled.
"""

import warnings
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NoReturn

import numpy as np
import pandas as pd
from typing_extensions import Unpack

from chainswarm.catalogue import catalogue
from chainswarm.crystals import Crystals
from chainswarm.errors import InputError
from chainswarm.estimate import Estimate
from chainswarm.keys import Keys
from chainswarm.points import View, outcome_of, refine
from chainswarm.program import resume, run
from chainswarm.results import Case, FilePath
from chainswarm.runs import file_for, folder_for, refuse_keys, runs_of
from chainswarm.tables import with_error

FEWEST_PANELS, MOST_PANELS = 16, 64
FIRST_ERROR = 0.01  # of each Z, in the short runs from which the rest is planned
STEEPLY_REPULSIVE = ("hard", "power", "wca")


@dataclass(frozen=True)
class FreeEnergy(Estimate):
    """An estimate of βF_ex/N, whose error has the quadrature's and any extrapolation's,
    and the `chemical_potential`.

    Both are in kT for each particle, and in excess of an ideal gas of the same density.

    For a mixture, the chemical potential is the mean over its particles.
    """

    chemical_potential: float
    chemical_potential_error: float
    quadrature_error: float
    warnings: list[str]
    nodes: pd.DataFrame = field(repr=False)  # what was integrated

    def __repr__(self) -> str:
        potential = with_error(self.chemical_potential, self.chemical_potential_error)
        line = f"βF_ex/N = {with_error(self.value, self.error)}, βμ_ex = {potential}"
        return "\n".join([line, *self.warnings])


def fejer_weights(panels: int) -> Any:
    """For the nodes sin²(πk / 2 panels) of [0, 1], with k from 1 to panels - 1."""
    angles = np.pi * np.arange(1, panels) / panels
    odd = np.arange(1, panels, 2)
    return 2 / panels * np.sin(angles) * (np.sin(np.outer(angles, odd)) / odd).sum(axis=1)


def settled(case: Case) -> Case:
    if case.withheld:
        raise InputError(
            f"there is no free energy, since Z is withheld at density {case.config['density']:.4g}."
            f" {case.withheld}"
        )
    return case


class Node:
    """Z at one density, in a file of its own that can be extended."""

    def __init__(self, folder: Path, keys: dict[str, Any], progress: bool) -> None:
        self._file, self._progress = file_for(folder, keys), progress
        self.case = settled(
            run(output=self._file, update=True, progress=progress, target="Z", **keys)[0]
        )

    def extend(self, sweeps: float) -> None:
        if sweeps > 1.1 * self.sweeps:
            case = resume(self._file, sweeps=sweeps, progress=self._progress)[0]
            if "--discard" in case.withheld:  # the longer run has shown a drift
                case = resume(self._file, discard=True, progress=self._progress)[0]
            self.case = settled(case)

    @property
    def sweeps(self) -> float:
        return float(self.case.info["samples"] * self.case.config["interval"])

    @property
    def row(self) -> dict[str, float]:
        found = self.case.observables["Z"]
        return {
            "density": self.case.config["density"],
            "Z": found["mean"],
            "Z_error": found["error"],
        }


def integrate(nodes: list[Node], density: float) -> tuple[float, Any, float]:
    """The integral, each node's part of its error, and how far the nodes are too few."""
    table = pd.DataFrame([node.row for node in nodes])
    values, errors = (np.array(y / table["density"]) for y in (table["Z"] - 1, table["Z_error"]))
    weights = density * fejer_weights(len(nodes) + 1)
    # Half the nodes give another value. Only what their noise does not explain is the rule's.
    change = weights.copy()
    change[1::2] -= density * fejer_weights((len(nodes) + 1) // 2)
    excess = max(0, (change @ values) ** 2 - 4 * (change**2 @ errors**2))
    return float(weights @ values), weights * errors, float(np.sqrt(excess))


def refuse_transition(density: float) -> NoReturn:
    raise InputError(
        f"the path crosses a transition near the density {density:.3g}. Beyond it the fluid may "
        'be metastable, or the path irreversible. Lower density, or give start="random" for the '
        "fluid's branch."
    )


def check_below_freezing(end: Case) -> None:
    freezes = catalogue()["shapes"][end.config["shape"]].get("freezing_density", np.inf)
    is_plain = end.config["potential"] == "hard" and "Sk_peak" not in end.observables
    if is_plain and end.config["density"] > freezes and "start" not in end.config:
        refuse_transition(freezes)


def check_smooth(nodes: list[Node]) -> None:
    last = nodes[-1].case.config
    table = pd.DataFrame([node.row for node in nodes])
    pressure, error = (np.array(table["density"] * table[y]) for y in ("Z", "Z_error"))
    # In a fluid of hard particles, the pressure rises ever more steeply. In any, it rises.
    steps = np.diff(table["density"])
    slopes, noise = np.diff(pressure) / steps, np.hypot(error[1:], error[:-1]) / steps
    flattens = np.flatnonzero(np.diff(slopes) < -5 * (noise[1:] + noise[:-1]))
    if last["potential"] not in STEEPLY_REPULSIVE or last.get("epsilon", 1) < 0:
        flattens = np.flatnonzero(slopes[1:] < -5 * noise[1:])
    if len(flattens):
        refuse_transition(table["density"][flattens[0] + 1])


def of_fluid(keys: dict[str, Any], output: FilePath | None, progress: bool) -> FreeEnergy:
    refuse_keys("free_energy", keys, *["start"] * (str(keys.get("start")) != "random"))
    target_error = keys.pop("target_error", 2e-4)
    keys |= {"series": 0, "target_error": FIRST_ERROR}
    with folder_for(output) as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore")  # those that still hold at the end are given then
        end = Node(folder, keys, progress)
        check_below_freezing(end.case)
        density = end.row["density"]
        keys.pop("number_density", None)
        made: dict[float, Node] = {}
        panels = FEWEST_PANELS
        while True:
            shares = np.arange(1, panels) / panels
            for share in sorted(set(shares) - set(made)):
                own = {"density": density * np.sin(np.pi * share / 2) ** 2}
                made[share] = Node(folder, keys | own, progress)
            nodes = [made[share] for share in shares]
            value, errors, quadrature = integrate(nodes, density)
            # The total is least if each node's length is in proportion to its spread.
            spreads = errors * np.sqrt([node.sweeps for node in nodes])
            lengths = spreads * spreads.sum() / (target_error * value) ** 2
            for node, sweeps in zip(nodes, lengths, strict=True):
                node.extend(sweeps)
            value, errors, quadrature = integrate(nodes, density)
            if quadrature < target_error * abs(value) or panels == MOST_PANELS:
                break
            panels *= 2
        end.extend(lengths.max())
    check_smooth([*nodes, end])
    doubts = [
        f"At density {node.row['density']:.4g}: {text}"
        for node in (*nodes, end)
        for text in node.case.warnings
    ]
    for text in doubts:
        warnings.warn(text, stacklevel=3)
    error = float(np.hypot(np.linalg.norm(errors), quadrature))
    return FreeEnergy(
        mean=value,
        error=error,
        chemical_potential=value + end.row["Z"] - 1,
        chemical_potential_error=float(np.hypot(error, end.row["Z_error"])),
        quadrature_error=quadrature,
        warnings=doubts,
        nodes=pd.DataFrame([node.row for node in (*nodes, end)]),
    )


def of_crystal(keys: dict[str, Any], output: FilePath | None, progress: bool) -> FreeEnergy:
    start, sizes = str(keys.pop("start")).lower(), np.unique(keys.pop("particles", [])).tolist()
    refuse_keys("free_energy", keys, "burn_in")
    target_error = keys.pop("target_error", 1.3e-4)
    place = {name: keys.pop(name) for name in ("density", "number_density") if name in keys}
    shape = {"aspect": keys.pop("aspect")} if "aspect" in keys else {}
    if len(place) != 1:
        raise InputError("free_energy needs density or number_density. Give one of them.")
    if len(sizes) == 2 or (shape and not sizes):
        raise InputError("give particles one size, or three or more to extrapolate.")
    with runs_of(keys, output, progress) as runs:
        density = place.get("number_density") or place["density"] * runs.full_density
        boxes = [{"start": start, "particles": size} | shape for size in sizes]
        crystals = (
            Crystals(runs, boxes, density)
            if boxes
            else Crystals.of_usual_sizes(runs, start, density)
        )

        def calculation(view: View) -> list[float]:
            return [value := crystals.free_energy(view), value + crystals.z(view) - 1]

        runs.announce("running on, for the precision")
        refine(
            runs,
            calculation,
            lambda it: target_error * max(abs(it[0]), 5) * np.array([1, 5]),
            "free energy",
        )
    found = outcome_of(calculation)
    rows = [
        {name: point.keys[name] for name in ("particles", "tether")}
        | {"offset_sq": point.mean, "offset_sq_error": point.error}
        for size in crystals.sizes
        for point in size.offsets.points.values()
    ]
    return FreeEnergy(
        mean=float(found.values[0]),
        error=float(found.errors[0]),
        chemical_potential=float(found.values[1]),
        chemical_potential_error=float(found.errors[1]),
        quadrature_error=float(found.of_approximations[0]),
        warnings=[],
        nodes=pd.DataFrame(rows),
    )


def free_energy(
    *, output: FilePath | None = None, progress: bool | None = None, **given: Unpack[Keys]
) -> FreeEnergy:
    """βF_ex/N of the fluid that the keys describe, to a relative error of about `target_error`,
    by default 2e-4. `output` is as for `coexistence`.

    A lattice as `start` gives the crystal's, to `target_error` (then 1.3e-4) times
    max(|βF_ex/N|, 5), with `progress` on. Unless `particles` is one number, the crystal is
    extrapolated to infinite size.
    """
    keys: dict[str, Any] = {name: it for name, it in given.items() if it is not None}
    if str(keys.get("start")).lower() in catalogue()["lattices"]:
        return of_crystal(keys, output, progress is not False)
    return of_fluid(keys, output, bool(progress))
