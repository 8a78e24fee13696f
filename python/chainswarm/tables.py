"""Summaries as text and HTML."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

HEADER = ["observable", "mean", "τ_int (sweeps)", "ESS", "R-hat"]


def with_error(value: float | None, error: float | None) -> str:
    """4.481(43), as the program prints it."""
    if value is None or math.isnan(value):
        return "unresolved"
    if error is None or math.isnan(error):
        return f"~{value:.2g}"  # no digit is known to be right
    if not error:
        return f"{value:.6g}"
    decimals = max(0, 1 - math.floor(math.log10(error * 1.005)))
    return f"{value:.{decimals}f}({error * 10**decimals:.0f})"


def cells_of(name: str, found: Mapping[str, Any]) -> list[str]:
    parts = found["mean"] if isinstance(found["mean"], list) else [found["mean"]]
    rhat = "–" if found["rhat"] is None else f"{found['rhat']:.3f}"
    if "is_derived" in found:
        return [
            name,
            "withheld" if parts[0] is None else with_error(parts[0], found["error"]),
            *"–––",
        ]
    if parts[0] is None:
        return [name, "withheld", "withheld", "–", rhat]
    tau = with_error(found["tau_int"], found["tau_int_error"])
    return [
        name,
        ", ".join(with_error(part, found["error"]) for part in parts) + "i" * (len(parts) - 1),
        "stuck" if found.get("is_stuck") else "< " * found.get("tau_int_is_bound", False) + tau,
        "–" if found["ess"] is None else f"{found['ess']:.0f}",
        rhat,
    ]


def text_table(rows: Sequence[Sequence[str]]) -> str:
    """The first row is the header, here and below."""
    return str(pd.DataFrame(rows[1:], columns=rows[0]).to_string(index=False))


def html_table(rows: Sequence[Sequence[str]]) -> str:
    return str(pd.DataFrame(rows[1:], columns=rows[0]).to_html(index=False, border=0))
