"""The figures of `draw` that follow a swept key."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import NullFormatter

from chainswarm import fits
from chainswarm.catalogue import dimensions_of, symbol
from chainswarm.errors import InputError
from chainswarm.estimate import Estimate
from chainswarm.labels import label_of, observables_of, swept_keys
from chainswarm.look import (
    AXIS_LABELS,
    Cases,
    axes_or_new,
    listed,
    scale_alike,
    style,
    ticks_within,
    with_legend,
)
from chainswarm.results import Case
from chainswarm.sweeps import grouped, keys_beside
from chainswarm.tables import with_error


def draw_tau(
    axes: Axes,
    curves: dict[str, pd.DataFrame],
    key: str,
    name: str,
    along: Sequence[Any] | None = None,
) -> None:
    """τ_int against a key. Each curve is some rows of a summary, or none, to pass over its colour.

    `along` has the values that the axis is for, if it is shared with other panels.
    """
    own = (value for rows in curves.values() if len(rows) for value in rows[key].dropna())
    values = sorted(set(own if along is None else along))
    numeric = all(
        isinstance(value, int | float) and not isinstance(value, bool) for value in values
    )
    place: dict[Any, float] = {value: value if numeric else k for k, value in enumerate(values)}
    finite = [x for x in place.values() if math.isfinite(x)]
    if math.inf in place:
        place[math.inf] = 8 * max(finite, default=1)
    if numeric and finite and min(finite) > 0 and max(place.values()) >= 4 * min(finite):
        axes.set_xscale("log")
        axes.xaxis.set_minor_formatter(NullFormatter())
    if not numeric or len(values) <= 5:
        ticks = values
    else:
        ticks = ticks_within(finite[0], finite[-1], axes.get_xscale() == "log")
        ticks += [math.inf] * (math.inf in place)

    unresolved = bounds = 0
    for k, (label, all_rows) in enumerate(curves.items()):
        if all_rows.empty:
            continue
        rows = all_rows[all_rows["observable"] == name].dropna(subset=[key]).sort_values(key)
        unresolved += rows["tau_int"].isna().sum()
        look = style(k, len(curves))
        look["lw"] = 1 if numeric else 0
        if rows["tau_int"].notna().any():
            axes.errorbar(
                rows[key].map(place),
                rows["tau_int"],
                rows["tau_int_error"],
                label=label,
                capsize=2,
                elinewidth=1,
                **look,
            )
        marked = rows[rows.get("tau_int_is_bound", pd.Series(False, rows.index)).eq(True)]
        bounds += len(marked)
        if len(marked):
            look.update(lw=0, mfc="white", zorder=3)
            axes.plot(marked[key].map(place), marked["tau_int"], **look)
    names = [
        "∞" if x == math.inf else label_of({"scheme": f"{x:g}" if numeric else x}, [])
        for x in ticks
    ]
    axes.set_xticks([place.get(x, x) for x in ticks], names)
    axes.set(
        xlabel=AXIS_LABELS.get(key, key)
        + (f"\n({unresolved} unresolved, not shown)" if unresolved else "")
        + ("\n(open: an upper bound, set by the interval)" if bounds else ""),
        ylabel=rf"$\tau_\mathrm{{int}}$ of {symbol(name)} (sweeps)",
    )


def rows_of(cases: Sequence[Case]) -> pd.DataFrame:
    return pd.DataFrame([row for case in cases for row in case.rows])


def curves_along(cases: Sequence[Case], key: str) -> dict[str, pd.DataFrame]:
    """One for each scheme, and for each value of whatever else was swept."""
    others = keys_beside(cases, key)
    held = [case for case in cases if key in case.config and case.observables]
    groups = {"": held} if key == "scheme" and not others else grouped(held, others)
    return {label: rows_of(its) for label, its in groups.items() if its}


def tau_against(
    cases: Cases, key: str, name: str = "", ax: Axes | None = None, legend: bool = True
) -> Axes:
    """τ_int against a swept key."""
    axes = axes_or_new(ax)
    draw_tau(axes, curves_along(listed(cases), key), key, name or observables_of(listed(cases))[0])
    scale_alike([axes])
    return with_legend(axes, legend)


def with_fits(
    cases: Sequence[Case],
    name: str,
    key: str,
    table: pd.DataFrame,
    ax: Axes | None,
    draw_fit: Callable[[Axes, Any, list[Case], Any], str],
) -> Axes:
    """τ_int, with each row's fit. `draw_fit` returns the words for its legend."""
    axes, held = axes_or_new(ax), [case for case in cases if key in case.config]
    groups, curves = grouped(held, keys_beside(held, key)), {}
    for k, (label, curve) in enumerate(groups.items()):
        row, colour = table.iloc[k], style(k, len(groups))["color"]
        words = "no fit" if row["withheld"] else draw_fit(axes, row, curve, colour)
        curves[f"{label}: {words}"] = rows_of(curve)
    draw_tau(axes, curves, key, name)
    scale_alike([axes])
    axes.legend(loc="center left", bbox_to_anchor=(1, 0.5), frameon=False, fontsize="small")
    return axes


def exponent(cases: Cases, name: str, ax: Axes | None = None, least_particles: int = 0) -> Axes:
    """τ_int against N, with the power laws of `Results.exponent` as dashed lines."""

    def draw_fit(axes: Axes, row: Any, curve: list[Case], colour: Any) -> str:
        sizes = np.unique([case.config["particles"] for case in curve])
        taus = row["amplitude"] * sizes ** (row["z"] / dimensions_of(curve[0].config))
        axes.plot(sizes, taus, color=colour, ls="--", lw=1)
        return f"$z = {with_error(row['z'], row['z_error'])}$"

    chosen = [case for case in listed(cases) if case.config["particles"] >= least_particles]
    table = fits.exponent(listed(cases), name, least_particles)
    axes = with_fits(chosen, name, "particles", table, ax, draw_fit)
    for container in axes.containers:
        container[0].set_linestyle("")
    return axes


def optimum(cases: Cases, name: str, key: str, ax: Axes | None = None) -> Axes:
    """τ_int against a key, with a star at each minimum of `Results.optimum`."""

    def draw_fit(axes: Axes, row: Any, _: list[Case], colour: Any) -> str:
        place, error = row[key], row[f"{key}_error"]
        axes.errorbar(place, row["tau_int"], xerr=error, color=colour, marker="*", ms=10, zorder=4)
        return f"least at {with_error(place, error)}"

    return with_fits(listed(cases), name, key, fits.optimum(listed(cases), name, key), ax, draw_fit)


def estimates_along(
    cases: Cases, estimate_of: Callable[[Case], Estimate], key: str, ax: Axes | None
) -> Axes:
    chosen = listed(cases)
    key = key or min(swept_keys(chosen) or ["density"], key=lambda name: name == "particles")
    if key == "density" and all("number_density" in case.config for case in chosen):
        key = "number_density"
    held = [case for case in chosen if key in case.config and case.observables]
    if not held:
        raise InputError(f"no case with samples has {key}. Name a key that you swept.")
    axes, groups = axes_or_new(ax), grouped(held, keys_beside(held, key))
    for k, (label, curve) in enumerate(groups.items()):
        found = [(case.config[key], estimate_of(case)) for case in curve]
        rows = pd.DataFrame([(x, its.mean, its.error) for x, its in found]).sort_values(0)
        axes.errorbar(rows[0], rows[1], rows[2], capsize=2, label=label, **style(k, len(groups)))
    axes.set_xlabel(AXIS_LABELS.get(key, key))
    return with_legend(axes, True)


def susceptibility(cases: Cases, name: str, key: str = "", ax: Axes | None = None) -> Axes:
    """The susceptibility against a swept key, with a curve for each size."""
    axes = estimates_along(cases, lambda case: case.susceptibility(name), key, ax)
    axes.set_ylabel(f"susceptibility of {symbol(name)}")
    return axes


def binder(cases: Cases, name: str, key: str = "", ax: Axes | None = None) -> Axes:
    """Binder's cumulant against a swept key, with a curve for each size."""
    axes = estimates_along(cases, lambda case: case.binder(name), key, ax)
    axes.set_ylabel(f"Binder cumulant of {symbol(name)}")
    return axes
