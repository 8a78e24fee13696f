"""Potentials and fields that are given as functions or arrays, written out for the program."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from chainswarm.errors import InputError

INTERVALS = 8192
AS_GOOD_AS_INFINITE = 1e7
HALVINGS = 48


def with_tables(keys: dict[str, Any], folder: Path) -> tuple[dict[str, Any], list[str]]:
    """The keys, with each table as the name of a file, and the options that go with those."""
    keys, options = dict(keys), []
    for key in ("table", "field_table"):
        table = keys.get(key)
        if table is None or isinstance(table, str | os.PathLike):
            continue
        if not callable(table):
            rows = rows_of_arrays(key, table)
        elif key == "field_table":
            shares = np.linspace(0, 1, INTERVALS + 1)
            rows = np.column_stack([shares, values_of(table, shares)])
        elif keys.get("cutoff") is None:
            raise InputError("a function as table needs a range. Give cutoff, in radii.")
        else:
            rows = rows_of_potential(table, float(np.max(keys["cutoff"])))
        name = f"the {'function' if callable(table) else 'arrays'} given as {key}"
        for row in np.flatnonzero(~np.isfinite(rows).all(axis=1))[:1]:
            raise InputError(f"{name}: {rows[row, 1]} at {rows[row, 0]:g}. Give finite numbers.")
        keys[key] = folder / f"{key}.txt"
        np.savetxt(keys[key], rows, "%.17g")
        options.append(f"--{key.replace('_', '-')}-name={name}")
    return keys, options


def rows_of_arrays(key: str, table: Any) -> Any:
    """From two arrays, or from one with two columns."""
    try:
        rows: Any = np.ma.filled(np.ma.asarray(table, float), np.nan)
    except (TypeError, ValueError):
        rows = np.empty(0)
    if rows.ndim != 2 or 2 not in rows.shape:
        raise InputError(f"{key} must be one file, a function, or two arrays of one length.")
    is_pair = len(rows) == 2 and (rows.shape[1] != 2 or isinstance(table, tuple | list))
    return rows.T if is_pair else rows


def values_of(function: Callable[[Any], Any], points: Any) -> Any:
    """The function may take arrays, or only numbers."""

    def at(point: Any) -> float:
        try:
            return float(function(point))
        except (ZeroDivisionError, OverflowError):
            return np.inf

    with np.errstate(all="ignore"):
        try:
            return np.broadcast_to(np.asarray(function(points), float), points.shape)
        except (TypeError, ValueError):
            return np.array([at(point) for point in points])


def rows_of_potential(function: Callable[[Any], Any], cutoff: float) -> Any:
    """Even rows, from the edge of any hard core on, and two at each step."""

    def is_core(energy: Any) -> Any:
        return ~np.isfinite(energy) | (energy > AS_GOOD_AS_INFINITE)

    def narrowed(low: Any, high: Any, lies_below: Callable[[Any, Any, Any], Any]) -> Any:
        """Bisects, by the energies at the ends and in the middle."""
        for _ in range(HALVINGS):
            middle = (low + high) / 2
            below = lies_below(*(values_of(function, r) for r in (low, middle, high)))
            low, high = np.where(below, low, middle), np.where(below, middle, high)
        return low, high

    r = np.linspace(0, cutoff, INTERVALS + 1)
    outside = np.flatnonzero(~is_core(values_of(function, r)))
    if len(outside) < 2:
        raise InputError(f"the function given as table is not finite below r = {cutoff:g}.")
    if outside[0] > 0:
        ends = r[outside[0] - 1 : outside[0]], r[outside[0] : outside[0] + 1]
        edge = narrowed(*ends, lambda _, middle, __: ~is_core(middle))[1][0]
        r = np.linspace(edge, cutoff, INTERVALS + 1)
    energy = values_of(function, r)

    with np.errstate(all="ignore"):
        rises = np.diff(energy)
        beside = np.abs(np.pad(rises, 1, "reflect"))
        sudden = np.flatnonzero(np.abs(rises) > 1e-6 + 3 * np.minimum(beside[:-2], beside[2:]))
        low, high = narrowed(r[sudden], r[sudden + 1], lambda a, b, c: abs(b - a) > abs(c - b))
        before, after = values_of(function, low), values_of(function, high)
    rows = np.column_stack([r.round(12), energy])
    for k in np.flatnonzero(abs(after - before) > 1e-6 * (1 + abs(before))):
        place = round(float(high[k]), 12)
        below, above = rows[rows[:, 0] < place - 1e-6], rows[rows[:, 0] > place + 1e-6]
        rows = np.vstack([below, [[place, before[k]], [place, after[k]]], above])
    # A table that merely begins somewhere is asked whether it means a hard core.
    if outside[0] > 0 and rows[0, 0] != 2 and abs(rows[0, 1]) < AS_GOOD_AS_INFINITE / 10:
        rows = np.vstack([[rows[0, 0], AS_GOOD_AS_INFINITE], rows])
    return rows
