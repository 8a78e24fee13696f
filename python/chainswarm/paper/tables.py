"""The numbers of the paper's study, as Markdown."""

import itertools
import math
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from chainswarm.command import as_flags, call
from chainswarm.paper.figures import Study, by_scheme, compared_cases, refresh_at_256
from chainswarm.results import Case
from chainswarm.tables import with_error

PAPER_SPEEDUPS = {
    (0.5, "rotation"): 3.0,
    (0.5, "hybrid"): 2.1,
    (0.5, "rigid"): "not in it",
    (0.5, "newtonian"): "not in it",
    (0.7, "rotation"): 0.74,
    (0.7, "hybrid"): 2.6,
    (0.7, "rigid"): "not in it",
    (0.7, "newtonian"): "not in it",
}


def table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return f"## {title}\n\n" + "".join(f"| {' | '.join(line)} |\n" for line in lines)


def tau_text(row: Any) -> str:
    return with_error(row["tau_int"], row["tau_int_error"])


def events_per_second(cases: Sequence[Case]) -> list[float]:
    """Of the event loop on the fastest engine: the best of many alternating timings."""

    def timing(case: Case) -> float:
        names = ("shape", "particles", "density", "scheme", "refresh", "max_angle")
        flags = as_flags({name: case.config.get(name) for name in names})
        results = call(["bench", "--seconds=0.08", "--threads=1", *flags], False)["results"]
        return float(max(result["events_per_second"] for result in results))

    rounds = [[timing(case) for case in cases] for _ in range(12)]
    return [max(timings) for timings in zip(*rounds, strict=True)]


def speedups(study: Study) -> str:
    results = study["speedups"]
    rates = events_per_second(results.cases)
    rows = []
    for (density, scheme), claimed in PAPER_SPEEDUPS.items():
        found = results.summary.query(f"observable == 'S2' and density == {density}")
        tuned = found.query("scheme == 'ecmc-met'").sort_values("tau_int").iloc[0]
        for _, own in found[found["scheme"] == scheme].iterrows():
            ratio = tuned["tau_int"] / own["tau_int"]
            error = ratio * math.hypot(
                *(row["tau_int_error"] / row["tau_int"] for row in (tuned, own))
            )
            per_second = ratio * rates[own["case"]] / rates[tuned["case"]]
            rows.append(
                [
                    f"{density}",
                    scheme,
                    f"{own['refresh']:g}",
                    tau_text(own),
                    f"{tau_text(tuned)} at {tuned['refresh']:g}",
                    f"{claimed}",
                    with_error(ratio, error),
                    f"{per_second:#.2g}",
                ]
            )
    header = [
        "ρ",
        "scheme",
        "refresh",
        "τ(S2)",
        "tuned ECMC+Met",
        "paper",
        "per event",
        "per second",
    ]
    return table("Speed-ups", header, rows)


def bias(study: Study) -> str:
    rows = [
        [
            f"{row['particles']}",
            f"{row['density']}",
            row["scheme"],
            f"{row['refresh']:g}",
            with_error(row["mean"], row["error"]),
        ]
        for _, row in study["bias"].summary.query("observable == 'Z'").iterrows()
    ]
    return table("Pressure without refreshment", ["dimers", "ρ", "scheme", "refresh", "Z"], rows)


def spread_of_pair_correlations(cases: Sequence[Case]) -> float:
    """The root mean square difference of a bin between two cases, in its standard errors."""
    squares = []
    for first, second in itertools.combinations((case.pair_correlation for case in cases), 2):
        variance = first["g_error"] ** 2 + second["g_error"] ** 2
        # Inside the core, g is 0 with no error.
        squares.append(((first["g"] - second["g"]) ** 2 / variance.where(variance > 0)).mean())
    return math.sqrt(sum(map(float, squares)) / len(squares))


def pair_correlations(study: Study) -> str:
    rows = [
        [name, f"{spread_of_pair_correlations(cases):.2f}"]
        for name, cases in compared_cases(study).items()
    ]
    return table("g(r) under different schemes", ["system", "r.m.s. difference, in errors"], rows)


def tau_table(title: str, summary: pd.DataFrame, key: str, name: str) -> str:
    found = summary[summary["observable"] == name]
    values = sorted(found[key].unique())
    rows = []
    for scheme, own in by_scheme(found).items():
        cells = {row[key]: tau_text(row) for _, row in own.iterrows()}
        rows.append([scheme, *(cells.get(value, "") for value in values)])
    return table(f"τ({name}), {title}", [key, *map(str, values)], rows)


def tables(study: Study) -> str:
    parts = [speedups(study), bias(study), pair_correlations(study)]
    radius = study["disks_radius"].summary
    for name in ("psi6", "abs_psi6"):
        parts += [
            tau_table("64 disks", study["disks_refresh"].summary, "refresh", name),
            tau_table("256 disks", refresh_at_256(study), "refresh", name),
            tau_table("disks", study["disks_size"].summary, "particles", name),
            tau_table("64 disks", radius.query("turn != 'both'"), "radius", name),
            tau_table("64 disks", radius.query("radius == 4"), "turn", name),
        ]
    for density, rows in study["dimers"].summary.groupby("density"):
        parts += [
            tau_table(f"dimers at {density}", rows, "refresh", name) for name in ("S2", "z2", "p")
        ]
    return "\n".join(parts)
