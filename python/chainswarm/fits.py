"""Curves through the τ_int of a sweep. A fit that the data do not support gives no number."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from chainswarm.catalogue import as_cell, dimensions_of
from chainswarm.errors import InputError
from chainswarm.stored_case import StoredCase
from chainswarm.sweeps import grouped, keys_beside, keys_of

LEAST_CHANCE = 0.01  # of a χ² as large, if the curve were right


class Unsupported(Exception):
    """Its text says why there is no number."""


@dataclass(frozen=True)
class Points:
    """In the order of x."""

    x: Any
    log_tau: Any
    error: Any

    def __getitem__(self, part: Any) -> "Points":
        return Points(self.x[part], self.log_tau[part], self.error[part])


@dataclass(frozen=True)
class Fit:
    coefficients: Any  # of a polynomial, from the constant up
    covariance: Any
    chi_square: float
    chance: float


def fitted(points: Points, degree: int) -> Fit:
    # Here, since SciPy would double the time that importing this package takes.
    from scipy import optimize, stats

    powers = np.vander(points.x, degree + 1, increasing=True)
    coefficients, covariance = optimize.curve_fit(
        lambda _, *c: powers @ c,
        points.x,
        points.log_tau,
        np.zeros(degree + 1),
        points.error,
        absolute_sigma=True,
        jac=lambda *_: powers,
    )
    chi_square = (((powers @ coefficients - points.log_tau) / points.error) ** 2).sum()
    return Fit(
        coefficients, covariance, chi_square, stats.chi2.sf(chi_square, len(points.x) - degree - 1)
    )


def points_of(cases: Sequence[StoredCase], name: str, key: str) -> Points:
    """To leave out a τ_int that is unresolved would favour the small ones."""
    rows = []
    for case in cases:
        where = f"at {key} = {case.config[key]}"
        if name not in case.observables or case[name].withheld:
            raise Unsupported(f"{name} is missing or withheld {where}.")
        found = case[name]
        if math.isnan(found.tau_int):
            raise Unsupported(f"τ_int is unresolved {where}. Run it for longer.")
        if found.tau_int_is_bound:
            raise Unsupported(f"τ_int is only a bound {where}. Give a shorter interval.")
        # Sampling at an interval makes τ_int about so much too high.
        coarseness = (case.info["measured_interval"] / found.tau_int) ** 2 / 12
        error = math.hypot(found.tau_int_error / found.tau_int, coarseness)
        rows.append((float(case.config[key]), math.log(found.tau_int), error))
    return Points(*np.array(sorted(rows)).reshape(-1, 3).T)


def power_law(points: Points, dimensions: int) -> dict[str, float]:
    if len(set(points.x)) < 3:
        raise Unsupported("Under three sizes cannot show a power law. Add some.")
    fit = fitted(Points(np.log(points.x) / dimensions, points.log_tau, points.error), 1)
    if fit.chance < LEAST_CHANCE:
        raise Unsupported(
            f"No one power law fits (p = {fit.chance:.1g}). Small sizes often stray, and "
            "`least_particles` leaves them out."
        )
    errors = np.sqrt(np.diag(fit.covariance))
    amplitude = math.exp(fit.coefficients[0])
    found = {"z": fit.coefficients[1], "z_error": errors[1], "amplitude": amplitude}
    return found | {"amplitude_error": amplitude * errors[0]}


def minimum_of(fit: Fit, low: float, high: float) -> tuple[float, float, float, float]:
    """Its place and its height, each with its error."""
    curve: Any = np.polynomial.Polynomial(fit.coefficients)
    orders = np.arange(len(fit.coefficients))

    def error_of(derivative: int, x: float) -> float:
        weights = np.array([np.polynomial.Polynomial.basis(k).deriv(derivative)(x) for k in orders])
        return math.sqrt(weights @ fit.covariance @ weights)

    for root in curve.deriv().roots():
        x, bend = root.real, curve.deriv(2)(root.real)
        if root.imag == 0 and low < x < high and bend > 3 * error_of(2, x):
            return x, error_of(1, x) / bend, curve(x), error_of(0, x)
    raise Unsupported("τ_int is too flat or too noisy to show a minimum. Widen the sweep.")


def lowest(points: Points, key: str) -> dict[str, float]:
    """A cubic through five values. A parabola, or more values, would put the minimum of a lopsided
    valley in the wrong place."""
    values = np.unique(points.x[np.isfinite(points.x)])
    if len(values) < 5:
        raise Unsupported(f"Under five values of {key} cannot show a minimum. Add some.")
    best = points.x[np.argmin(points.log_tau)]
    if not values[0] < best < values[-1]:
        raise Unsupported(f"τ_int is least at the end, at {key} = {best:g}. Widen the sweep.")
    is_wide = values[0] > 0 and values[-1] >= 4 * values[0]
    scaled = np.log if is_wide else np.positive
    points = points[np.isfinite(points.x)]
    unit = scaled(values[-1]) - scaled(values[0])
    points = Points((scaled(points.x) - scaled(best)) / unit, points.log_tau, points.error)
    ranks = np.unique(points.x, return_inverse=True)[1]
    first = np.clip(np.searchsorted(values, best) - 2, 0, len(values) - 5)
    near = points[(first <= ranks) & (ranks < first + 5)]
    cubic = fitted(near, 3)
    is_one_valley = (np.diff(np.sign(np.diff(near.log_tau))) >= 0).all()
    if cubic.chance < LEAST_CHANCE and not is_one_valley:
        raise Unsupported(f"No smooth curve fits near {key} = {best:g}. Add values close to it.")
    x, error, height, height_error = minimum_of(cubic, near.x[0], near.x[-1])
    # The cubic can fit and still miss the minimum, by the powers that it lacks. In trial valleys
    # that was up to half its distance from a parabola through the three lowest values.
    floor = points[abs(ranks - np.searchsorted(values, best)) <= 1]
    parabola = fitted(floor, 2)
    _, slope, bend = parabola.coefficients
    shift = -slope / (2 * bend) - x
    if cubic.chance < LEAST_CHANCE:  # as in a deep valley, whose flanks are straight
        other = minimum_of(parabola, floor.x[0], floor.x[-1])
        error = math.hypot(error * math.sqrt(cubic.chi_square), shift)
        height, height_error = other[2], math.hypot(other[3], other[2] - height)
    else:
        error = math.hypot(error, shift / 2)
    place = best * math.exp(x * unit) if is_wide else best + x * unit
    found = {key: place, f"{key}_error": error * unit * (place if is_wide else 1)}
    return found | {"tau_int": math.exp(height), "tau_int_error": math.exp(height) * height_error}


def table_of_fits(
    cases: Sequence[StoredCase],
    name: str,
    key: str,
    columns: Sequence[str],
    fit: Callable[[Points, StoredCase], dict[str, float]],
) -> pd.DataFrame:
    """A row for each curve along the key, in the order of `grouped`."""
    held = [case for case in cases if key in case.config]
    if not held or not all(
        case.config[key] == "inf" or type(case.config[key]) in (int, float) for case in held
    ):
        raise InputError(f"no case has a number for {key}. Name a key that you swept.")
    if not any(name in case.observables for case in held):
        held[0][name]  # which names those that there are
    others, rows = keys_beside(held, key), []
    for curve in grouped(held, others).values():
        row = {other: as_cell(keys_of(curve[0]).get(other)) for other in others}
        row |= {column + end: math.nan for column in columns for end in ("", "_error")}
        try:
            rows.append(row | fit(points_of(curve, name, key), curve[0]) | {"withheld": ""})
        except Unsupported as cause:
            rows.append(row | {"withheld": str(cause)})
    return pd.DataFrame(rows)


def exponent(cases: Sequence[StoredCase], name: str, least_particles: int = 0) -> pd.DataFrame:
    large = [case for case in cases if case.config["particles"] >= least_particles]
    if not large:
        raise InputError(f"no case has {least_particles} particles. Lower least_particles.")
    return table_of_fits(
        large,
        name,
        "particles",
        ["z", "amplitude"],
        lambda points, case: power_law(points, dimensions_of(case.config)),
    )


def optimum(cases: Sequence[StoredCase], name: str, key: str) -> pd.DataFrame:
    return table_of_fits(cases, name, key, [key, "tau_int"], lambda points, _: lowest(points, key))
