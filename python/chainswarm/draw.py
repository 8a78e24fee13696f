"""Each figure as a function that takes a matplotlib axis, or makes one, and returns it.

`cases` is a Case, a Results, or a list of cases. Bars and bands hold one standard error.
"""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.container import ErrorbarContainer

from chainswarm.boiling import Coexistence
from chainswarm.catalogue import symbol
from chainswarm.draw_sweeps import binder as binder
from chainswarm.draw_sweeps import curves_along
from chainswarm.draw_sweeps import exponent as exponent
from chainswarm.draw_sweeps import optimum as optimum
from chainswarm.draw_sweeps import susceptibility as susceptibility
from chainswarm.draw_sweeps import tau_against as tau_against
from chainswarm.errors import InputError
from chainswarm.labels import observables_of
from chainswarm.look import (
    AXIS_LABELS,
    COLOURS,
    Cases,
    axes_or_new,
    listed,
    style,
    styled,
    with_legend,
)
from chainswarm.order import name_of_order
from chainswarm.particles import draw_order, draw_particles
from chainswarm.results import Case

# For the fluid: its name, the volume of a particle of diameter 1, and Z by the density.
THEORIES: dict[str, tuple[str, float, Callable[[Any], Any]]] = {
    "disks": ("Henderson", math.pi / 4, lambda x: (1 + x**2 / 8) / (1 - x) ** 2),
    "spheres": ("Carnahan–Starling", math.pi / 6, lambda x: (1 + x + x**2 - x**3) / (1 - x) ** 3),
}


def autocorrelation(
    cases: Cases,
    name: str = "",
    ax: Axes | None = None,
    labels: Sequence[str] = (),
    legend: bool = True,
) -> Axes:
    """C(t) on a logarithmic scale, so that a single exponential is a straight line."""
    axes, name = axes_or_new(ax), name or observables_of(listed(cases))[0]
    for case, look in styled(cases, labels):
        if name not in case.autocorrelation or case.withheld:
            continue
        window = case.observables[name]["window"]
        shown = case.autocorrelation.sel(lag=slice(0, 1.3 * window if window else None))
        axes.errorbar(shown["lag"], shown[name], shown[f"{name}_error"], elinewidth=0.6, **look)
        if window:
            axes.axvline(window, color=look["color"], ls=":", lw=1)
    # Linear near zero, where C is noise and may be negative.
    axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
    axes.locator_params("x", nbins=5)
    axes.set_ylim(top=1.2)
    axes.axhline(0, color="0.6", lw=0.5)
    axes.set(
        xlabel="lag (sweeps); dotted: end of window", ylabel=f"autocorrelation of {symbol(name)}"
    )
    return with_legend(axes, legend)


def density_key(cases: Sequence[Case]) -> str:
    return "number_density" if all("number_density" in c.config for c in cases) else "density"


def with_measured_density(rows: pd.DataFrame, key: str) -> pd.DataFrame:
    """At constant pressure the key is only the start's density, and the pressure is no mean."""
    found = rows[rows["observable"] == key]
    if found.empty:
        return rows
    rows = pd.concat([rows, found.assign(observable="pressure", mean=found["pressure"], error=0.0)])
    is_measured = rows["case"].isin(found["case"]).to_numpy()
    measured = rows["case"].map(found.set_index("case")["mean"]).to_numpy()
    return rows.assign(**{key: np.where(is_measured, measured, rows[key])})


def draw_means(
    axes: Axes, curves: dict[str, pd.DataFrame], key: str, name: str, line: str = "-"
) -> None:
    """As draw_tau. The colours go on from those of earlier calls."""
    earlier = len(axes.containers)
    for k, (label, all_rows) in enumerate(curves.items(), earlier):
        if all_rows.empty:
            continue
        rows = with_measured_density(all_rows, key)
        rows = rows[rows["observable"] == name].dropna(subset=["mean", key]).sort_values(key)
        if len(rows):
            look = style(k, earlier + len(curves))
            look["ls"] = line
            axes.errorbar(rows[key], rows["mean"], rows["error"], capsize=3, label=label, **look)
    axes.set_title(caption_of_errors(axes), loc="right", fontsize="small")
    axes.set(xlabel=AXIS_LABELS[key], ylabel=r"$Z = \beta PV/N$" if name == "Z" else symbol(name))


def equation_of_state(
    cases: Cases,
    name: str = "Z",
    ax: Axes | None = None,
    legend: bool = True,
    theory: bool = False,
    labels: Sequence[str] = (),
) -> Axes:
    """The mean of Z, or of `name`, against the density, or the number density if that was given.

    At constant pressure the density is the one that was measured.

    `theory` adds the curve of Henderson for hard disks, or of Carnahan and Starling for spheres.
    """
    axes, chosen = axes_or_new(ax), listed(cases)
    key = density_key(chosen)
    curves = curves_along(chosen, key)
    if labels:
        curves = dict(zip(labels, curves.values(), strict=True))
    draw_means(axes, curves, key, name, "" if theory else "-")
    if theory:
        draw_theory(axes, chosen, key, name)
    return with_legend(axes, legend)


def annealing(
    cases: Cases, name: str = "free_energy", ax: Axes | None = None, legend: bool = True
) -> Axes:
    """The free energy, or the mean of `name`, along the stages. What is withheld is left out."""
    axes = axes_or_new(ax)
    for case, look in styled(cases, ()):
        if name not in case.stages:
            raise InputError(
                f"case {case.index} has no stages with {name}. Give what anneal returned."
            )
        key = "density" if case.stages["density"].nunique() > 1 else "temperature"
        draw_band(axes, case.stages, key, name, look)
        axes.set(xlabel=AXIS_LABELS[key], ylabel=symbol(name))
    return with_legend(axes, legend)


def caption_of_errors(axes: Axes) -> str:
    """For bars too small to see. It goes by all that the axis has, from earlier calls too."""
    shares = [
        (high - low) / abs(high + low)
        for container in axes.containers
        if isinstance(container, ErrorbarContainer) and container.has_yerr
        for low, high in (ends_of(bar) for bar in container.lines[2][-1].get_segments())
    ]
    if not shares or not 0 < np.max(shares) < 0.01:
        return ""
    place = 10 ** math.floor(math.log10(max(shares)))
    return f"errors are at most {100 * math.ceil(max(shares) / place) * place:.1g}%"


def ends_of(bar: Any) -> Any:
    return bar[:, 1] if len(bar) == 2 else np.full(2, np.nan)


def draw_theory(axes: Axes, cases: Sequence[Case], key: str, name: str) -> None:
    def is_plain(config: dict[str, Any]) -> bool:
        is_unit = config.get("radii", [1]) == [1] and not config.get("polydispersity")
        is_unit = is_unit and "pair_diameters" not in config
        return config["shape"] in THEORIES and config["potential"] == "hard" and is_unit

    if name not in ("Z", "pressure") or not all(is_plain(case.config) for case in cases):
        raise InputError("theory has only Z and pressure, of hard disks or spheres of radius 1.")
    for shape in dict.fromkeys(case.config["shape"] for case in cases):
        label, volume, compressibility = THEORIES[shape]
        densities = [
            case.observables.get("density", {}).get("mean") or case.config["density"]
            for case in cases
            if case.config["shape"] == shape
        ]
        density = np.linspace(0.9 * min(densities), 1.01 * max(densities), 200)
        x = density if key == "density" else density / volume
        y = compressibility(density) * (1 if name == "Z" else density / volume)
        axes.plot(x, y, color="0.4", ls="--", lw=1, label=label, zorder=1)


def draw_band(axes: Axes, data: Any, x: str, name: str, look: dict[str, Any]) -> None:
    axes.plot(data[x], data[name], **{key: look[key] for key in look if key != "marker"})
    low, high = data[name] - data[f"{name}_error"], data[name] + data[f"{name}_error"]
    axes.fill_between(data[x], low, high, color=look["color"], alpha=0.3, lw=0)


def pair_correlation(
    cases: Cases, ax: Axes | None = None, labels: Sequence[str] = (), legend: bool = True
) -> Axes:
    """g(r). One mixture is shown by pairs of species, and one body in space with its centres."""
    axes, curves = axes_or_new(ax), styled(cases, labels)
    for k, (case, look) in enumerate(curves):
        if case.withheld:
            continue
        data = case.pair_correlation
        pairs = [str(name) for name in data if str(name)[-1].isdigit() and len(curves) == 1]
        for i, name in enumerate(pairs):
            a, b = (case.info["species"][int(index)] for index in name.split("_")[1:])
            label = f"radii {a['radius']:g} and {b['radius']:g}"
            if "name" in a:
                label = "".join(sorted(a["name"] + b["name"]))
            draw_band(axes, data, "r", name, style(i, len(pairs)) | {"label": label})
        if "g_centres" in data and len(curves) == 1:
            draw_band(axes, data, "r", "g_centres", style(1, 2) | {"label": "centres"})
            look["label"] = "sites"
        if "g" in data and not pairs:
            draw_band(axes, data, "r", "g", look | {"ls": ["-", "--", "-.", ":"][k % 4]})
    axes.axhline(1, color="0.6", lw=0.5)
    axes.set(xlabel=r"$r/\sigma$", ylabel="$g(r)$", ylim=(0, None))
    return with_legend(axes, legend)


def histogram(
    cases: Cases, name: str, ax: Axes | None = None, bins: Any = 40, legend: bool = True
) -> Axes:
    """The probability density of an observable."""
    axes = axes_or_new(ax)
    for case, look in styled(cases, ()):
        draw_band(axes, case.histogram(name, bins), name, "density", look)
    axes.set(xlabel=symbol(name), ylabel="probability density", ylim=(0, None))
    return with_legend(axes, legend)


def profile(cases: Cases, ax: Axes | None = None, legend: bool = True) -> Axes:
    """The density along y, or in a ball against the distance from its centre."""
    axes = axes_or_new(ax)
    names: dict[str, None] = {}
    for case, look in styled(cases, ()):
        if case.profile and not case.withheld:
            (name,) = map(str, case.profile.dims)
            names[rf"${name}/\sigma$"] = None
            draw_band(axes, case.profile, name, "density", look)
    axes.set(xlabel=", ".join(names), ylabel="density of sites, over its mean", ylim=(0, None))
    return with_legend(axes, legend)


def binodal(found: Coexistence, ax: Axes | None = None, legend: bool = True) -> Axes:
    """A Coexistence's temperatures against its densities, with the critical point."""
    axes, rows = axes_or_new(ax), found.table.dropna()
    for k, name in enumerate(("vapour", "liquid")):
        look: dict[str, Any] = style(k, 3) | {"label": name}
        axes.errorbar(rows[name], rows["temperature"], xerr=rows[f"{name}_error"], **look)
    density, temperature = found.critical_density, found.critical_temperature
    if not temperature.withheld:
        look = style(2, 3) | {"label": "critical point"}
        axes.errorbar(density.mean, temperature.mean, temperature.error, density.error, **look)
    axes.set(xlabel=AXIS_LABELS["number_density"], ylabel=AXIS_LABELS["temperature"])
    return with_legend(axes, legend)


def approach(cases: Cases, name: str, ax: Axes | None = None, legend: bool = True) -> Axes:
    """Means over replicas during the burn-in, beside the production mean."""
    axes = axes_or_new(ax)
    for case, look in styled(cases, ()):
        if name not in case.burn_in or name not in case.observables:
            continue
        found, data = case.observables[name], case.burn_in
        # The spread of one sample follows from the error of the mean of ESS of them.
        error = (found["error"] or 0) * math.sqrt((found["ess"] or 0) / data.attrs["replicas"])
        axes.errorbar(data["sweep"], data[name], error, elinewidth=0.5, **look)
        if found["mean"] is not None:
            axes.axhline(found["mean"], color=look["color"], ls="--", lw=1)
    axes.set(xlabel="burn-in (sweeps); dashed: production mean", ylabel=f"mean of {symbol(name)}")
    return with_legend(axes, legend)


def axes_and_state(
    case: Case, ax: Axes | None, replica: int, frame: int | None
) -> tuple[Axes, Any]:
    source = case.state if frame is None else case.trajectory
    if not source:
        raise InputError(f"case {case.index} has no such configuration. Run it with trajectory=1.")
    return axes_or_new(ax), source.isel(replica=replica, frame=frame, missing_dims="ignore")


def local_order(
    case: Case, ax: Axes | None = None, replica: int = 0, frame: int | None = None
) -> Axes:
    """The whole box, coloured by the disks' bond order or the bodies' orientation."""
    axes, state = axes_and_state(case, ax, replica, frame)
    draw_order(axes, case, state)
    return axes


def order_correlation(cases: Cases, ax: Axes | None = None, legend: bool = True) -> Axes:
    """How the local order fades with distance, on logarithmic axes."""
    axes = axes_or_new(ax)
    names: dict[str, None] = {}
    for case, look in styled(cases, ()):
        draw_band(axes, case.order_correlation(), "r", "correlation", look)
        names[f"${name_of_order(case)}$"] = None
    axes.set(xscale="log", yscale="log", ylim=(1e-3, 1.2))
    axes.set(xlabel=r"$r/\sigma$", ylabel=f"correlation of {', '.join(names)}")
    return with_legend(axes, legend)


def snapshot(
    case: Case,
    ax: Axes | None = None,
    replica: int = 0,
    frame: int | None = None,
    colours: Any = None,
) -> Axes:
    """The file's `replica`-th replica, at the end or at a `frame` of its trajectory.

    Unless `colours` gives one for each particle, they show the orientation, radius or depth.
    Of a large system it shows one corner.
    """
    axes, state = axes_and_state(case, ax, replica, frame)
    draw_particles(axes, case, state, COLOURS, colours)
    return axes
