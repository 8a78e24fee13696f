"""What all figures share: colours, labels, legends and scales."""

from collections.abc import Sequence
from typing import Any

import matplotlib
from matplotlib.axes import Axes
from matplotlib.ticker import Locator, LogLocator, MaxNLocator, NullFormatter

from chainswarm.labels import labels_of
from chainswarm.results import Case, Results

Cases = Case | Results | Sequence[Case]

AXIS_LABELS = {
    "refresh": r"refreshment distance $d_\mathrm{ref}/L$",
    "particles": "particles $N$",
    "radius": r"radius of rotation $\ell/\sigma$",
    "density": r"packing fraction $\rho$",
    "number_density": r"number density $N(2\sigma)^d/V$",
    "pressure": r"pressure $\beta P(2\sigma)^d$",
    "bond": r"bond$/\sigma$",
    "arm": r"arm$/\sigma$",
    "field": "field $A/kT$",
    "gravity": r"gravity $g\sigma/kT$",
    "trap": r"trap $A\sigma^2/kT$",
    "epsilon": r"$\epsilon/kT$",
    "temperature": r"temperature $kT/\epsilon$",
    "swaps": "swaps proposed per event",
    "max_shift": r"largest shift$/\sigma$",
    "max_angle": "largest turn (radians)",
}
# Okabe and Ito's colours, which colour-blind readers can tell apart.
COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#999999")
MARKERS = "os^Dv<>P"


def style(k: int, count: int) -> dict[str, Any]:
    """Many curves are usually a sweep of one number, and take a colour scale."""
    colour = (
        COLOURS[k] if count <= len(COLOURS) else matplotlib.colormaps["viridis"](0.9 * k / count)
    )
    return {"color": colour, "marker": MARKERS[k % len(MARKERS)], "ms": 3.5, "lw": 1}


def listed(cases: Cases) -> list[Case]:
    return (
        [cases]
        if isinstance(cases, Case)
        else list(cases.cases if isinstance(cases, Results) else cases)
    )


def axes_or_new(ax: Axes | None) -> Axes:
    if ax is not None:
        return ax
    from matplotlib import pyplot

    return pyplot.subplots(figsize=(6.4, 3.8), layout="constrained")[1]


def styled(cases: Cases, labels: Sequence[str]) -> list[tuple[Case, dict[str, Any]]]:
    chosen = listed(cases)
    named = enumerate(zip(chosen, labels or labels_of(chosen), strict=True))
    return [(case, style(k, len(chosen)) | {"label": label}) for k, (case, label) in named]


def with_legend(axes: Axes, legend: bool) -> Axes:
    """Beside the axes, where it covers nothing."""
    count = len(axes.get_legend_handles_labels()[1])
    if legend and count > 1:
        axes.legend(
            loc="center left",
            bbox_to_anchor=(1, 0.5),
            frameon=False,
            fontsize="small",
            ncols=1 + count // 16,
        )
    return axes


def ticks_within(low: float, high: float, is_logarithmic: bool) -> list[float]:
    """Round numbers, and at least three of them."""
    locators: list[Locator] = [MaxNLocator(6, steps=[1, 2, 5, 10], min_n_ticks=3)]
    if is_logarithmic:
        locators[:0] = [LogLocator(subs=subs, numticks=8) for subs in [(1,), (1, 3), (1, 2, 5)]]
    for locator in locators:
        ticks = [
            x
            for x in locator.tick_values(low, high)
            if low <= x * (1 + 1e-9) and x <= high * (1 + 1e-9)
        ]
        if len(ticks) >= 3:
            break
    return ticks


def scale_alike(panels: Sequence[Axes]) -> None:
    """Gives their y-axes one range, which is logarithmic if it is wide."""
    drawn = [axes for axes in panels if axes.containers]
    for axes in panels:
        if axes not in drawn:
            axes.set_yticks([])
    if not drawn:
        return
    low, high = min(axes.dataLim.y0 for axes in drawn), max(axes.dataLim.y1 for axes in drawn)
    is_wide = low > 0 and high > 5 * low
    margin = (high / low) ** 0.05 if is_wide else 0.05 * (high - low or abs(high) or 1)
    limits = (low / margin, high * margin) if is_wide else (low - margin, high + margin)
    for axes in drawn:
        axes.set(yscale="log" if is_wide else "linear", ylim=limits)
        if is_wide:
            ticks = ticks_within(*limits, True)
            axes.set_yticks(ticks, [f"{y:g}" for y in ticks])
            axes.yaxis.set_minor_formatter(NullFormatter())
