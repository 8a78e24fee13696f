"""The figures of the paper's study."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import pandas as pd
from matplotlib.figure import Figure

from chainswarm import draw_sweeps, figures, look
from chainswarm.catalogue import main_observables
from chainswarm.plot import rendered
from chainswarm.results import Case, Results

Study = Mapping[str, Results]


def paper_name(config: Mapping[str, Any]) -> str:
    scheme, kernel = config["scheme"], config.get("kernel", "")
    if config["shape"] == "dimers":
        name = {"rotation": "Rbisector", "hybrid": "Hybrid", "ecmc-met": "ECMC+Met"}.get(
            scheme, f"{scheme.title()} (ours)"
        )
        return f"{name}, {kernel}" if kernel and isinstance(kernel, str) else name
    return f"{kernel.title()}{ {'axes': 'TXY', 'translation': 'T', 'rotation': 'R'}[scheme] }"


def by_scheme(rows: pd.DataFrame) -> dict[str, pd.DataFrame]:
    return dict(iter(rows.groupby(rows.apply(paper_name, axis=1), sort=False)))


def refresh_at_256(study: Study) -> pd.DataFrame:
    """The short runs, with the long ones in their place where there are any."""
    rows = pd.concat(
        [study["disks_size"].summary.query("particles == 256"), study["disks_refresh_256"].summary]
    )
    return rows.drop_duplicates(["scheme", "kernel", "refresh", "observable"]).reset_index()


def tau_grid(rows: Mapping[str, pd.DataFrame], key: str, names: list[str]) -> Figure:
    """A row of panels for each table, under its title, and a column for each observable."""
    figure, all_axes = figures.panels(len(rows) * len(names), len(names))
    remaining = iter(all_axes)
    for title, table in rows.items():
        for name in names:
            axes = next(remaining)
            draw_sweeps.draw_tau(axes, by_scheme(table), key, name)
            look.scale_alike([axes])
            axes.set_title(title)
    figures.add_legend(figure)
    return figure


def best_cases(results: Results, **keys: Any) -> list[Case]:
    """One case for each scheme: the one with the least τ_int of the slow observable."""
    rows = results.summary
    for key, value in keys.items():
        rows = rows[rows[key] == value]
    slow = main_observables(rows["shape"].iloc[0])[0]
    rows = rows[(rows["observable"] == slow) & (rows["refresh"] < float("inf"))]
    return [
        results[group.sort_values("tau_int")["case"].iloc[0]] for group in by_scheme(rows).values()
    ]


def compared_cases(study: Study) -> dict[str, list[Case]]:
    """For each system, the cases whose curves are set side by side."""
    return {
        "disks": best_cases(study["disks_size"], particles=64),
        "dimers_0.5": best_cases(study["speedups"], density=0.5),
        "dimers_0.7": best_cases(study["speedups"], density=0.7),
    }


def draw_all(study: Study, folder: Path) -> None:
    disks, dimers = main_observables("disks"), main_observables("dimers")
    at_density = {
        f"32 dimers, ρ = {rho}": rows for rho, rows in study["dimers"].summary.groupby("density")
    }
    drawn = {
        "disks_refresh": tau_grid(
            {"64 disks": study["disks_refresh"].summary, "256 disks": refresh_at_256(study)},
            "refresh",
            disks,
        ),
        "disks_size": tau_grid({"ρ = 0.708": study["disks_size"].summary}, "particles", disks),
        "disks_radius": tau_grid(
            {"64 disks": study["disks_radius"].summary.query("turn != 'both'")}, "radius", disks
        ),
        "dimers_refresh": tau_grid(at_density, "refresh", dimers),
    }
    for name, cases in compared_cases(study).items():
        labels = [paper_name(case.config) for case in cases]
        drawn[f"{name}_autocorrelation"] = figures.autocorrelation(cases, labels)
        drawn[f"{name}_pair_correlation"] = figures.pair_correlation(cases, labels)
    for name, figure in drawn.items():
        for file, contents in rendered(figure, name).items():
            (folder / file).write_bytes(contents)
