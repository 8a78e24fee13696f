"""Measured points, curves through them, and the errors of whatever is worked out from those."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import scipy

from chainswarm.errors import InputError
from chainswarm.results import Case
from chainswarm.runs import Runs

# R-hat is about 1 + tau_int / sweeps. The noise of Z's samples dilutes its slow part.
MOST_RHAT = {"Z": 1.05, "energy": 1.1, "offset_sq": 1.1}
SIGNS_OF_CHANGE = ("There is drift", "have parted ways")


class NoAnswer(InputError):
    """The system does not have what was asked for, or it cannot be found."""


def has_settled(case: Case) -> bool:
    return not any(sign in text for sign in SIGNS_OF_CHANGE for text in case.warnings) and all(
        (case.observables[name]["rhat"] or 1) < most
        for name, most in MOST_RHAT.items()
        if name in case.observables
    )


class Point:
    """The mean of one observable in one state, from independent runs that have each settled.

    They have no pilot, which would take longer than all their samples.
    """

    def __init__(self, runs: Runs, name: str, **keys: Any) -> None:
        self._runs, self._name, self.keys = runs, name, keys
        # In a thin gas an event takes many steps, and forgets much.
        share = np.clip(keys["number_density"] / runs.full_density / 0.02, 0.125, 1)
        self._burn_in = round(share * (100 + keys["particles"] / 4))
        self._parts: list[tuple[int, float, float]] = []
        self._made, self._least = 0, 4 * round(64 * share)
        self.extend(0)

    def extend(self, more_sweeps: float) -> None:
        sweeps = max(self._least, 4 * math.ceil(more_sweeps / 4))
        for _attempt in range(5):
            self._made += 1
            case = self._runs.case(
                sweeps=sweeps,
                burn_in=self._burn_in,
                interval=max(4, self._least // 64),
                seed=(1000 * self._runs.seed + self._made) % 2**63,
                **self.keys,
            )
            if case.withheld:
                raise NoAnswer(f"At {self.place()}: {case.withheld}")
            if has_settled(case):
                self._parts.append((sweeps, case[self._name].mean, case[self._name].error))
                lengths, means, errors = np.array(self._parts).T
                self.sweeps = float(lengths.sum())
                self.mean = float(lengths @ means / self.sweeps)
                self.error = float(np.linalg.norm(lengths * errors) / self.sweeps)
                return
            self._parts = []
            self._burn_in, self._least = 3 * self._burn_in, 3 * self._least
            sweeps = max(sweeps, self._least)
        raise NoAnswer(
            f"At {self.place()} the system does not settle. It may be freezing, melting or "
            "separating."
        )

    def place(self) -> str:
        shown = ("number_density", "temperature", "epsilon", "tether")
        return ", ".join(f"{name} {self.keys[name]:.4g}" for name in shown if name in self.keys)


@dataclass
class View:
    """How a calculation sees its input: as measured, but for one point that is off by its error,
    and one approximation that is made another way. It notes what was asked for."""

    shifted: Any = None
    doubted: Any = None
    points: dict[Any, None] = field(default_factory=dict)
    approximations: dict[Any, None] = field(default_factory=dict)

    def __call__(self, point: Any) -> float:
        self.points[point] = None
        return float(point.mean + point.error * (point is self.shifted))

    def doubts(self, approximation: Any) -> bool:
        self.approximations[approximation] = None
        return approximation is self.doubted


class Curve:
    """y(x, mean) through points: a polynomial that is fitted to them, or with no degree a spline.

    In doubt, it has another degree.
    """

    def __init__(
        self, points: dict[float, Point], y: Callable[[Any, Any], Any], degree: int | None = None
    ) -> None:
        self.points, self._y, self._degree = points, y, degree

    def integral(self, view: View) -> Any:
        """Any one, as a function of x."""
        x = np.array(sorted(self.points))
        y = self._y(x, np.array([view(self.points[at]) for at in x]))
        in_doubt = view.doubts(self)
        if self._degree is None:
            return scipy.interpolate.make_interp_spline(x, y, 5 if in_doubt else 3).antiderivative()
        degree = self._degree + in_doubt * (1 if self._degree + 1 < len(x) else -2)
        errors = self._y(x, np.array([self.points[at].error for at in x])) - self._y(x, 0 * x)
        knots = np.repeat(x[[0, -1]], degree + 1)
        return scipy.interpolate.make_lsq_spline(
            x, y, knots, degree, w=1 / np.maximum(errors, 1e-12)
        ).antiderivative()


def gauss_nodes(start: float, end: float, count: int) -> list[float]:
    nodes = np.polynomial.legendre.leggauss(count)[0]
    return [float(x) for x in start + (end - start) * (nodes + 1) / 2]


Calculation = Callable[[View], Any]


@dataclass
class Outcome:
    values: Any
    errors: Any  # of the points and the approximations together
    of_approximations: Any
    shifts: dict[Any, Any]  # what each point's error does to the values


def outcome_of(calculation: Calculation) -> Outcome:
    """An approximation errs by what the other way changes, beyond two errors of that change."""
    first = View()
    values = np.array(calculation(first))

    def shifts_in(doubted: Any, central: Any) -> Any:
        return np.array([calculation(View(point, doubted)) for point in first.points]) - central

    shifts = shifts_in(None, values)
    squares = np.zeros_like(values)
    for approximation in first.approximations:
        other = np.array(calculation(View(None, approximation)))
        noise = ((shifts_in(approximation, other) - shifts) ** 2).sum(axis=0)
        squares += np.maximum(0, (other - values) ** 2 - 4 * noise)
    errors = np.sqrt((shifts**2).sum(axis=0) + squares)
    return Outcome(values, errors, np.sqrt(squares), dict(zip(first.points, shifts, strict=True)))


def refine(runs: Runs, calculation: Calculation, wanted: Callable[[Any], Any], label: str) -> None:
    """Extends the points until their errors leave the values about the errors `wanted(values)`.

    The first errors are rough, so a first round goes a part of the way.
    """
    for most_growth in (6, math.inf):
        outcome = outcome_of(calculation)
        points = list(outcome.shifts)
        parts = np.abs(np.array(list(outcome.shifts.values())) / wanted(outcome.values))
        if (parts**2).sum(axis=0).max() < 1.2:
            return
        # The work is least if each point gets some in proportion to its spread.
        sizes = np.array([point.keys["particles"] for point in points])
        sweeps = np.array([point.sweeps for point in points])
        spreads = parts.max(axis=1) * np.sqrt(sweeps * sizes)
        needed = spreads / sizes
        needed *= ((parts**2).T @ (sweeps / np.maximum(needed, 1e-300))).max()
        more = np.where(needed > 1.5 * sweeps, np.minimum(needed, most_growth * sweeps) - sweeps, 0)
        for index in np.flatnonzero(more):
            runs.report(float((more * sizes)[:index].sum() / (more @ sizes)), label)
            points[index].extend(more[index])
