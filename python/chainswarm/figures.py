"""The figures. Each draws on axes that it is given, or returns a whole figure."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection, PatchCollection
from matplotlib.colors import Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Circle
from matplotlib.ticker import LogLocator, NullFormatter, StrMethodFormatter

from chainswarm.catalogue import catalogue, keys_in, main_observables, sites_of, symbol
from chainswarm.results import Case

AXIS_LABELS = {
    "refresh": r"refreshment distance $d_\mathrm{ref}/L$",
    "particles": "particles $N$",
    "radius": r"radius of rotation $\ell/\sigma$",
    "density": r"packing fraction $\rho$",
}

MARKERS = "os^Dv<>P"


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
        figure.legend(
            entries.values(), entries, loc="outside lower center", ncols=columns, frameon=False
        )


def varying_keys(cases: Sequence[Case]) -> list[str]:
    how_run = keys_in("Sampling") - {"seed"}
    keys = dict.fromkeys(key for case in cases for key in case.config if key not in how_run)
    return [
        key for key in keys if len({case.config[key] for case in cases if key in case.config}) > 1
    ]


def label_of(config: dict[str, Any], keys: Sequence[str]) -> str:
    def word(key: str, value: Any) -> str:
        if key in ("shape", "scheme", "kernel"):
            return str(value)
        return f"{key} {value:g}" if isinstance(value, float) else f"{key} {value}"

    text = ", ".join(word(key, config[key]) for key in keys if key in config)
    return (text or str(config["scheme"])).replace("$", r"\$")


def labels_of(cases: Sequence[Case]) -> list[str]:
    keys = varying_keys(cases)
    return [label_of(case.config, keys) for case in cases]


def observables_of(cases: Sequence[Case]) -> list[str]:
    return list(
        dict.fromkeys(name for case in cases for name in main_observables(case.config["shape"]))
    )


def autocorrelation(cases: Sequence[Case], labels: Sequence[str] = ()) -> Figure:
    """C(t) on a logarithmic scale, so that a single exponential is a straight line."""
    names = observables_of(cases)
    figure, all_axes = panels(len(names))
    for axes, name in zip(all_axes, names, strict=True):
        for k, (case, label) in enumerate(zip(cases, labels or labels_of(cases), strict=True)):
            if name not in case.autocorrelation:
                continue
            window = case.observables[name]["window"]
            shown = case.autocorrelation.sel(lag=slice(0, 1.3 * window if window else None))
            style: dict[str, Any] = {"color": f"C{k}", "marker": MARKERS[k % len(MARKERS)], "ms": 3}
            values, errors = shown[name], shown[f"{name}_error"]
            axes.errorbar(shown["lag"], values, errors, lw=1, elinewidth=0.6, label=label, **style)
            if window:
                axes.axvline(window, color=f"C{k}", ls=":", lw=1)
        # Linear near zero, where C is noise and may be negative.
        axes.set_yscale("symlog", linthresh=0.01, linscale=0.5)
        axes.locator_params("x", nbins=5)
        axes.set_ylim(top=1.2)
        axes.axhline(0, color="0.6", lw=0.5)
        axes.set(
            xlabel="lag (sweeps); dotted: end of window",
            ylabel=f"autocorrelation of {symbol(name)}",
        )
    add_legend(figure)
    return figure


def draw_tau(axes: Axes, curves: dict[str, pd.DataFrame], key: str, name: str) -> None:
    """τ_int against a key. Each curve is some rows of a summary."""
    values = sorted({value for rows in curves.values() for value in rows[key].dropna()})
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
        ticks = [
            x
            for x in axes.xaxis.get_major_locator().tick_values(finite[0], finite[-1])
            if finite[0] <= x <= finite[-1]
        ]
        ticks += [math.inf] * (math.inf in place)

    unresolved = 0
    for k, (label, all_rows) in enumerate(curves.items()):
        rows = all_rows[all_rows["observable"] == name].dropna(subset=[key]).sort_values(key)
        unresolved += rows["tau_int"].isna().sum()
        if rows["tau_int"].notna().any():
            axes.errorbar(
                rows[key].map(place),
                rows["tau_int"],
                rows["tau_int_error"],
                label=label,
                color=f"C{k}",
                marker=MARKERS[k % len(MARKERS)],
                ms=4,
                capsize=2,
                lw=1 if numeric else 0,
                elinewidth=1,
            )
    names = [
        "∞" if x == math.inf else label_of({"scheme": f"{x:g}" if numeric else x}, [])
        for x in ticks
    ]
    axes.set_xticks([place.get(x, x) for x in ticks], names)
    if axes.dataLim.y0 > 0 and axes.dataLim.y1 > 5 * axes.dataLim.y0:
        axes.set_yscale("log")
        axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
        axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
        axes.yaxis.set_minor_formatter(NullFormatter())
    if not axes.containers:
        axes.set_yticks([])
    axes.set(
        xlabel=AXIS_LABELS.get(key, key)
        + (f"\n({unresolved} unresolved, not shown)" if unresolved else ""),
        ylabel=rf"$\tau_\mathrm{{int}}$ of {symbol(name)} (sweeps)",
    )


def swept_keys(cases: Sequence[Case]) -> list[str]:
    """The numbers that vary within some scheme; failing that, whatever varies."""
    by_scheme: dict[Any, list[Case]] = {}
    for case in cases:
        by_scheme.setdefault((case.config["scheme"], case.config.get("kernel")), []).append(case)
    within = {key for group in by_scheme.values() for key in varying_keys(group)}
    numbers = [
        key
        for key in varying_keys(cases)
        if key in within
        and key not in ("max_shift", "max_angle")
        and any(type(case.config.get(key)) in (int, float) for case in cases)
    ]
    return numbers or varying_keys(cases)[:1]


def tau_against(cases: Sequence[Case], summary: pd.DataFrame, key: str) -> Figure:
    """One curve for each scheme, and for each value of whatever else was swept."""
    others = [k for k in varying_keys(cases) if k != key]
    # Defaults and tuned steps follow the scheme or the swept key, and must not split a curve.
    others = [
        k
        for k in others
        if k in swept_keys(cases) or k not in ("refresh", "max_shift", "max_angle")
    ]
    members: dict[str, list[int]] = {}
    for case in cases:
        if key in case.config:
            label = "" if key == "scheme" and not others else label_of(case.config, others)
            members.setdefault(label, []).append(case.index)
    curves = {label: summary[summary["case"].isin(indices)] for label, indices in members.items()}
    names = observables_of(cases)
    figure, all_axes = panels(len(names))
    for axes, name in zip(all_axes, names, strict=True):
        draw_tau(axes, curves, key, name)
    add_legend(figure)
    return figure


def pair_correlation(cases: Sequence[Case], labels: Sequence[str] = ()) -> Figure:
    figure, (axes,) = panels(1)
    for k, (case, label) in enumerate(zip(cases, labels or labels_of(cases), strict=True)):
        data = case.pair_correlation
        style = ["-", "--", "-.", ":"][k % 4]
        axes.plot(data["r"], data["g"], color=f"C{k}", ls=style, lw=1, label=label)
        axes.fill_between(
            data["r"],
            data["g"] - data["g_error"],
            data["g"] + data["g_error"],
            color=f"C{k}",
            alpha=0.3,
            lw=0,
        )
    axes.axhline(1, color="0.6", lw=0.5)
    axes.set(xlabel=r"$r/\sigma$", ylabel="$g(r)$", ylim=(0, None))
    add_legend(figure)
    return figure


def approach(cases: Sequence[Case]) -> Figure:
    """Means over replicas during the burn-in, beside the production mean."""
    names = [
        name
        for name, row in catalogue()["observables"].items()
        if row["plotted"]
        and not row["complex"]
        and not row["from_events"]
        and any(name in case.observables for case in cases)
    ]
    figure, all_axes = panels(len(names))
    for axes, name in zip(all_axes, names, strict=True):
        for k, (case, label) in enumerate(zip(cases, labels_of(cases), strict=True)):
            if name not in case.burn_in:
                continue
            found, data = case.observables[name], case.burn_in
            # The spread of one sample follows from the error of the mean of ESS of them.
            error = (found["error"] or 0) * math.sqrt((found["ess"] or 0) / data.attrs["replicas"])
            axes.errorbar(
                data["sweep"],
                data[name],
                error,
                color=f"C{k}",
                marker=".",
                lw=1,
                elinewidth=0.5,
                label=label,
            )
            axes.axhline(found["mean"], color=f"C{k}", ls="--", lw=1)
        axes.set(
            xlabel="burn-in (sweeps); dashed: production mean", ylabel=f"mean of {symbol(name)}"
        )
    add_legend(figure)
    return figure


def snapshot(case: Case) -> Figure:
    """The first replica. Dimers are coloured by their angle, and spheres by their depth."""
    state = case.state.isel(replica=0)
    box, centres, angles = state["box"].values, state["positions"].values, state["angles"].values
    figure = Figure(figsize=(5.6, 5), layout="constrained")
    axes = figure.add_subplot(aspect="equal", xlim=(0, box[0]), ylim=(0, box[1]))
    axes.set(
        xlabel=r"$x/\sigma$",
        ylabel=r"$y/\sigma$",
        title=f"case {case.index}, replica {int(state['replica'])}",
    )
    sites = np.array(sites_of(case.config))
    turned = np.outer(sites[:, 0] + 1j * sites[:, 1], np.exp(1j * angles))
    arms = np.stack([turned.real, turned.imag], axis=-1)
    shades, scale = None, None
    if len(sites) > 1:
        shades = np.degrees(angles) % 180
        scale = ScalarMappable(Normalize(0, 180), "twilight")
        figure.colorbar(scale, ax=axes, label="angle (degrees)", shrink=0.8)
    elif len(box) == 3:
        centres = centres[np.argsort(centres[:, 2])]
        shades, scale = centres[:, 2], ScalarMappable(Normalize(0, box[2]), "viridis")
        figure.colorbar(scale, ax=axes, label=r"$z/\sigma$", shrink=0.8)

    circles, colours = [], []
    for k, centre in enumerate(centres):
        for arm, image in itertools.product(arms[:, k], itertools.product((-1, 0, 1), repeat=2)):
            x, y = centre[:2] + arm + box[:2] * image
            if -1 < x < box[0] + 1 and -1 < y < box[1] + 1:
                circles.append(Circle((x, y), 1))
                colours.append(
                    "C0" if scale is None or shades is None else scale.to_rgba(shades[k])
                )
    axes.add_collection(PatchCollection(circles, facecolors=colours, edgecolors="0.15", lw=0.4))
    if len(arms) == 2:
        axes.add_collection(
            LineCollection(list((centres + arms).swapaxes(0, 1)), colors="0.5", lw=1)
        )
    return figure
