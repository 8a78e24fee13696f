"""Tables for a paper."""

import math
import re
from typing import Any

import pandas as pd

from chainswarm.catalogue import as_typed, catalogue, symbol
from chainswarm.tables import with_error

HEADINGS = {"particles": "$N$", "z": "$z$", "tau_int": r"$\tau_\mathrm{int}$"}
SPELLED = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum", "|": "textbar"}
SPELLED |= {"<": "textless", ">": "textgreater"}
LEFT_OUT = ("withheld", "warnings", "status")


def escaped(text: str) -> str:
    def sign(match: re.Match[str]) -> str:
        if match[0] in SPELLED:
            return f"\\{SPELLED[match[0]]}{{}}"
        # At the start of a row, these would belong to the line break before it.
        return f"{{{match[0]}}}" if match[0] in "[*" else "\\" + match[0]

    return re.sub(r"[\\~^|<>&%$#_{}\[*]", sign, " ".join(text.split()))


def heading(name: str) -> str:
    if name in catalogue()["observables"]:
        return symbol(name)
    return HEADINGS.get(name, escaped(name.replace("_", " ")))


def cell(value: Any, error: float | None = None, is_bound: bool = False) -> str:
    if value is None or (isinstance(value, float) and math.isnan(value)):
        return "--"
    if isinstance(value, tuple):
        return "(" + ", ".join(map(cell, value)) + ")"
    if isinstance(value, bool) or not isinstance(value, int | float):
        return heading(str(value)) if value in catalogue()["observables"] else escaped(str(value))
    text = as_typed(value) if error is None else with_error(value, error)
    text = re.sub(r"e\+?(-?)0*(\d+)", r"\\times 10^{\1\2}", text)
    return "$" + "<" * is_bound + text.replace("~", r"\approx ").replace("inf", r"\infty") + "$"


def to_latex(table: pd.DataFrame) -> str:
    """A tabular that needs no package. A column NAME_error goes in brackets after NAME.

    Withheld numbers become dashes.
    """
    names = [
        name
        for name in table
        if name not in LEFT_OUT
        and not any(name == f"{other}{end}" for other in table for end in ("_error", "_is_bound"))
    ]
    lines = [" & ".join(heading(str(name)) for name in names) + r" \\", r"\hline"]
    for row in table.to_dict("records"):
        cells = (
            cell(row[name], row.get(f"{name}_error"), row.get(f"{name}_is_bound") is True)
            for name in names
        )
        lines.append(" & ".join(cells) + r" \\")
    begin = rf"\begin{{tabular}}{{{'l' * len(names)}}}"
    return "\n".join([begin, r"\hline", *lines, r"\hline", r"\end{tabular}", ""])
