"""Whole figures, with a panel for each observable. `chainswarm.draw` draws on one axis."""

import math
from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd
from matplotlib.animation import FuncAnimation
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from chainswarm import draw, draw_sweeps, look
from chainswarm.catalogue import catalogue
from chainswarm.errors import InputError
from chainswarm.labels import observables_of
from chainswarm.results import Case
from chainswarm.sweeps import colour_and_panel_keys, grouped

MOST_PANELS = 24


def panels(count: int, columns: int = 3) -> tuple[Figure, list[Axes]]:
    columns = min(count, columns)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(max(6.0, 4.2 * columns), 3.5 * rows + 0.5), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, k + 1) for k in range(count)]


def add_legend(figure: Figure) -> None:
    entries = {
        label: handle
        for axes in figure.axes
        for handle, label in zip(*axes.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = max(1, int(11 * figure.get_figwidth() / (8 + max(map(len, entries)))))
        figure.set_figheight(figure.get_figheight() + 0.22 * (len(entries) // columns))
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )


def side_by_side(names: Sequence[str], panel: Callable[[str, Axes], object]) -> Figure:
    figure, all_axes = panels(len(names))
    for name, axes in zip(names, all_axes, strict=True):
        panel(name, axes)
    add_legend(figure)
    return figure


def autocorrelation(cases: Sequence[Case], labels: Sequence[str] = ()) -> Figure:
    return side_by_side(
        observables_of(cases), lambda name, ax: draw.autocorrelation(cases, name, ax, labels, False)
    )


def along_key(
    cases: Sequence[Case],
    key: str,
    names: Sequence[str],
    panel: Callable[[Axes, dict[str, pd.DataFrame], str], object],
) -> Figure:
    """A colour for one of the other keys, and a panel for each name and setting of the rest."""
    cases = [case for case in cases if key in case.config and case.observables]
    colour_keys, panel_keys = colour_and_panel_keys(cases, key)
    if not panel_keys:
        curves = draw_sweeps.curves_along(cases, key)
        figure = side_by_side(names, lambda name, axes: panel(axes, curves, name))
        look.scale_alike(figure.axes)
        return figure
    colours, settings = grouped(cases, colour_keys), list(grouped(cases, panel_keys).items())
    columns = min(len(settings), 4)
    shown = settings[:MOST_PANELS]
    places = [
        (name, *one) for name in (names if len(shown) == columns else names[:1]) for one in shown
    ]
    figure, all_axes = panels(len(places), columns)
    for (name, title, its), axes in zip(places, all_axes, strict=True):
        own = grouped(its, colour_keys)
        panel(axes, {label: draw_sweeps.rows_of(own.get(label, ())) for label in colours}, name)
        axes.set_title(title, loc="left", fontsize="medium")
    drawn = [axes.get_xlim() for axes in all_axes if axes.containers]
    for axes in all_axes if drawn else ():
        axes.set_xlim(np.min(drawn), np.max(drawn))
    look.scale_alike(all_axes)
    if len(shown) < len(settings):
        figure.suptitle(f"The first {len(shown)} of {len(settings)} panels. Choose fewer cases.")
    add_legend(figure)
    return figure


def tau_against(cases: Sequence[Case], key: str) -> Figure:
    rows = draw_sweeps.rows_of([case for case in cases if key in case.config])
    along = list(rows[key].dropna()) if len(rows) else []
    return along_key(
        cases,
        key,
        observables_of(cases),
        lambda axes, curves, name: draw_sweeps.draw_tau(axes, curves, key, name, along),
    )


def equation_of_state(cases: Sequence[Case]) -> Figure:
    key = draw.density_key(cases)
    return along_key(
        cases, key, ["Z"], lambda axes, curves, name: draw.draw_means(axes, curves, key, name)
    )


def annealing(cases: Sequence[Case]) -> Figure:
    names = [
        name
        for name in ("free_energy", "Z", "energy")
        if all(name in case.stages for case in cases)
    ]
    return side_by_side(names, lambda name, ax: draw.annealing(cases, name, ax, False))


def pair_correlation(cases: Sequence[Case], labels: Sequence[str] = ()) -> Figure:
    return side_by_side(["g"], lambda _, ax: draw.pair_correlation(cases, ax, labels, False))


def profile(cases: Sequence[Case]) -> Figure:
    return side_by_side(["density"], lambda _, ax: draw.profile(cases, ax, False))


def approach(cases: Sequence[Case]) -> Figure:
    names = [
        name
        for name, row in catalogue()["observables"].items()
        if row["plotted"] and not row["complex"] and not row["from_events"]
        if any(name in case.observables for case in cases)
    ]
    return side_by_side(names, lambda name, ax: draw.approach(cases, name, ax, False))


def snapshot(case: Case) -> Figure:
    figure = Figure(figsize=(5.6, 5), layout="constrained")
    title = f"case {case.index}, replica {int(case.state['replica'][0])}"
    draw.snapshot(case, figure.add_subplot(title=title))
    return figure


def order(case: Case) -> Figure:
    figure = Figure(figsize=(10.5, 4.6), layout="constrained")
    left, right = figure.subplots(1, 2, width_ratios=(5, 4))
    draw.local_order(case, left)
    draw.order_correlation(case, right, False)
    return figure


def animation(case: Case) -> FuncAnimation:
    """The first replica's trajectory. A particle lights up when it moves, and then fades."""
    if not case.trajectory:
        raise InputError(f"case {case.index} has no trajectory. Run it with trajectory=1.")
    figure = Figure(figsize=(3.6, 3.6))
    axes = figure.add_axes((0, 0, 1, 1))
    positions = case.trajectory["positions"][0].values
    moved = np.asarray(np.diff(positions, axis=0, prepend=positions[:1]).any(axis=2))

    def show(frame: int) -> list[Axes]:
        axes.clear()
        glow = (moved[: frame + 1] * 0.7 ** np.arange(frame, -1, -1)[:, None]).max(axis=0)
        colours = (0.8, 0.87, 0.93) + np.outer(glow, (0.04, -0.5, -0.93))
        draw.snapshot(case, axes, frame=frame, colours=colours).set_axis_off()
        return [axes]

    return FuncAnimation(figure, show, len(positions), interval=70)
