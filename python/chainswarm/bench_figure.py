"""The figures of what `chainswarm bench -o FILE` wrote."""

import json
from pathlib import Path

import pandas as pd
from matplotlib.figure import Figure

from chainswarm.errors import InputError
from chainswarm.figures import add_legend, panels
from chainswarm.labels import label_of
from chainswarm.look import style

COLUMNS = ["system", "engine", "hardware", "replicas", "ratio", "ratio_error"]


def read_bench(path: Path) -> tuple[pd.DataFrame, str]:
    """Its rows, and a line on what made them."""
    try:
        document = json.loads(path.read_bytes())
        rows = pd.DataFrame(document["results"])
        made = document["provenance"][0]
        about = ", ".join(filter(None, [made["processor"], made["card"], made["date"]]))
        # A system's name does not have all its keys.
        configs = pd.DataFrame(list(rows["config"])).astype(str)
        names = rows["system"]
        extra = [key for key in configs if configs[key].groupby(names).nunique().max() > 1]
        if extra:
            rows["system"] = names + [f", {label_of(its, extra)}" for its in rows["config"]]
        return rows[COLUMNS], f"Chainswarm {made['version']} on {about}".replace("$", r"\$")
    except (ValueError, KeyError, TypeError, IndexError) as error:
        raise InputError(
            f"{path} is not a whole result. Give one of chainswarm run, or of bench -o."
        ) from error


def ratios(rows: pd.DataFrame, about: str) -> Figure:
    """Each engine with its most replicas, beside the reference."""
    full = rows[rows["engine"] != "reference"].groupby(["system", "engine"], sort=False).tail(1)
    systems = list(dict.fromkeys(rows["system"]))
    figure = Figure(figsize=(9, 1.8 + 0.3 * len(systems)), layout="constrained")
    axes = figure.add_subplot()
    engines = full.groupby("engine", sort=False)
    for k, (engine, its) in enumerate(engines):
        counts = sorted(set(its["replicas"]))
        label = f"{engine}, {counts[0]}{f' to {counts[-1]}' * (len(counts) > 1)} replicas"
        look = style(k, len(engines))
        look.update(lw=0, elinewidth=1, capsize=2, ms=5)
        places = [systems.index(name) for name in its["system"]]
        axes.errorbar(its["ratio"], places, xerr=its["ratio_error"], label=label, **look)
    axes.axvline(1, color="0.4", lw=1)
    axes.set_yticks(range(len(systems)), systems)
    axes.set(xscale="log", ylim=(len(systems) - 0.5, -0.5))
    axes.set_xlabel("events a second, over the reference's with one replica on each thread")
    axes.grid(lw=0.3)
    figure.suptitle(about, fontsize="medium")
    add_legend(figure)
    return figure


def scaling(rows: pd.DataFrame, about: str) -> Figure:
    systems = rows.groupby("system", sort=False)
    engines = list(dict.fromkeys(rows["engine"]))
    figure, all_axes = panels(len(systems))
    for (system, own), axes in zip(systems, all_axes, strict=True):
        for engine, its in own.groupby("engine", sort=False):
            look = style(engines.index(engine), len(engines))
            axes.errorbar(its["replicas"], its["ratio"], its["ratio_error"], label=engine, **look)
        axes.set(xscale="log", yscale="log", xlabel="replicas", ylabel="times the reference")
        axes.set_ylim(0.7 * rows["ratio"].min(), 1.4 * rows["ratio"].max())
        axes.set_title(str(system), fontsize="small")
    figure.suptitle(about, fontsize="medium")
    add_legend(figure)
    return figure


def bench_figures(path: Path) -> dict[str, Figure]:
    """By name."""
    rows, about = read_bench(path)
    found = {"bench": ratios(rows, about)}
    if rows.duplicated(["system", "engine"]).any():
        found["scaling"] = scaling(rows, about)
    return found
